"""The one reader of users' tables."""

from .files import Source, TableFile
from .table import Table, read_table

__all__ = ["Source", "Table", "TableFile", "read_table"]
