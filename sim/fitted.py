"""Climatology files: JSON with a format version, the hazard, and the fitted parameters."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

from ..scenarios import InputError
from ..scenarios.planfile import read_json

CLIMATOLOGY_FORMAT = 1
Fitted = TypeVar("Fitted")


def stored_form(hazard: str, climatology: Any) -> dict[str, Any]:
    """The content of the file."""
    return {"format": CLIMATOLOGY_FORMAT, "hazard": hazard, **asdict(climatology)}


def read_fitted(path: Path, hazard: str, build: Callable[[dict[str, Any]], Fitted]) -> Fitted:
    """What `build` makes of the parameters in a file. It raises `ValueError` for bad ones."""
    remedy = "Make one with: hazardbench fit RECORD"
    fields = read_json(path, remedy)
    if not isinstance(fields, dict) or fields.pop("hazard", None) != hazard:
        raise InputError(f"{path}: this is no {hazard} climatology. {remedy}")
    if (version := fields.pop("format", None)) != CLIMATOLOGY_FORMAT:
        raise InputError(
            f"{path}: 'format' is {version!r}, and this release reads format "
            f"{CLIMATOLOGY_FORMAT}. Upgrade hazardbench."
        )
    try:
        return build(fields)
    except (ValueError, TypeError, KeyError) as error:
        reason = " ".join(str(error).split("\n")[:3])
        raise InputError(f"{path}: it is damaged ({reason}). {remedy}") from None


def check_one_source(record: Any, climatology: Path | None, **choices: Any) -> None:
    """Refuse settings that choose from a record without one, and a record beside a climatology."""
    if record is not None and climatology is not None:
        raise InputError("both 'record' and 'climatology' are set. Keep one.")
    for key, value in choices.items():
        if record is None and value is not None:
            raise InputError(f"'{key}' chooses from a record. Add record = \"FILE\".")
