"""Users' files: text, JSON, tables, plan files and GeoJSON."""
