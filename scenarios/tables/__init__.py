"""The one reader of users' tables."""

from .table import Source, Table, read_table

__all__ = ["Source", "Table", "read_table"]
