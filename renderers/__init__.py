"""One module per output. Those for a report have a `write(document or documents, out, *, options)`."""
