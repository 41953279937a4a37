"""Reading a study: its file, keys, policies and schemas, and the catalog of what it can name."""
