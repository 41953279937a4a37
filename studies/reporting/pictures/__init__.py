"""Charts and maps. Importing either loads Matplotlib."""
