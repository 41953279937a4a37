"""Railway lines, and the FRA's reports of blocked crossings."""

from .fra import read_blockage_reports
from .lines import Line, read_lines

__all__ = ["Line", "read_blockage_reports", "read_lines"]
