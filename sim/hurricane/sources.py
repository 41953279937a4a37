"""The seasons that a study's keys ask for."""

from pathlib import Path

from ...scenarios.hurricane import read_record
from ..fitted import check_one_source
from .climatology import Climatology
from .seasons import Generated, Replayed, SeasonSource


def generated(climatology: Path | None) -> Generated:
    """Seasons of a stored climatology, or else of the North Atlantic."""
    return Generated(Climatology.read(climatology)) if climatology else Generated()


def generated_or_replayed(
    climatology: Path | None, record: Path | None, storms: list[str] | None
) -> SeasonSource:
    """The same, or else the seasons of a `record`, or single `storms` of it."""
    check_one_source(record, climatology, storms=storms)
    return Replayed(read_record(record), storms=storms) if record else generated(climatology)
