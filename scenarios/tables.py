"""The public names of `files.tables`."""

from .files.tables import Source, Table, TableFile, read_table

__all__ = ["Source", "Table", "TableFile", "read_table"]
