"""XML Schemas: ours are written from the definitions, and a member's is read into some."""
