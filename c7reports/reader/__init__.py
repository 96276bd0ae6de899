"""From files, folders and archives to events."""
