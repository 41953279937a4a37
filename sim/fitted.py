"""Climatology files: JSON with a format version, the hazard, and the fitted parameters."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..scenarios import InputError
from ..scenarios.arrays import Floats
from ..scenarios.errors import command_line, toml_pair
from ..scenarios.files.planfile import read_json

CLIMATOLOGY_FORMAT = 2
Fitted = TypeVar("Fitted")


def stored_fields(climatology: Any) -> dict[str, Any]:
    """The parameters by name, without those that its format lacks."""
    return {name: value for name, value in asdict(climatology).items() if value is not None}


def stored_form(hazard: str, climatology: Any) -> dict[str, Any]:
    """The content of the file. A plug-in's climatology that names no `format` has the first."""
    version = getattr(climatology, "format", 1)
    return {"format": version, "hazard": hazard, **stored_fields(climatology)}


def significant(values: Any, digits: int) -> Floats:
    """An array rounded to so many digits, as a file would give it back."""
    rounded = [float(f"{value:.{digits}g}") for value in np.ravel(values).tolist()]
    return np.reshape(rounded, np.shape(values))


def as_lines(fields: Mapping[str, Any], digits: int) -> str:
    """Compact JSON with a line for each field, and numbers to so many significant digits."""

    def shortened(text: str) -> float | int:
        value = float(f"{float(text):.{digits}g}")
        return int(value) if value.is_integer() else value

    def line(value: Any) -> str:
        whole = json.dumps(value, default=lambda array: array.tolist())
        return json.dumps(json.loads(whole, parse_float=shortened), separators=(",", ":"))

    return "{\n" + ",\n".join(f'"{name}": {line(it)}' for name, it in fields.items()) + "\n}"


def checked_arrays(
    fields: Mapping[str, Any], shapes: Mapping[str, tuple[int | None, ...]]
) -> dict[str, Floats]:
    """Stored lists as arrays of these shapes, in which None is any length. Raises `ValueError`."""
    for name in fields.keys() - shapes.keys():
        raise ValueError(f"'{name}' is no parameter")
    arrays = {}
    for name, shape in shapes.items():
        array = arrays[name] = np.array(fields[name], dtype=float)
        fits = array.ndim == len(shape) and all(
            wanted in (None, length) for wanted, length in zip(shape, array.shape, strict=True)
        )
        if not fits or not array.size or not np.isfinite(array).all():
            lengths = " by ".join(str(each or "any number") for each in shape) or "1"
            raise ValueError(f"'{name}' needs {lengths} finite numbers")
    return arrays


def read_fitted(path: Path, hazard: str, build: Callable[[dict[str, Any], int], Fitted]) -> Fitted:
    """What `build` makes of a file's parameters and format. It raises `ValueError` for bad ones."""
    remedy = f"Make one from your record with: {command_line('hazardbench', 'fit', 'RECORD')}"
    fields = read_json(path, remedy)
    if not isinstance(fields, dict) or fields.pop("hazard", None) != hazard:
        raise InputError(f"{path}: this is no {hazard} climatology. {remedy}")
    if (version := fields.pop("format", None)) not in range(1, CLIMATOLOGY_FORMAT + 1):
        is_newer = isinstance(version, int) and version > CLIMATOLOGY_FORMAT
        raise InputError(
            f"{path}: 'format' is {version!r}, and this release reads up to format "
            f"{CLIMATOLOGY_FORMAT}. {'Upgrade hazardbench.' if is_newer else remedy}"
        )
    try:
        return build(fields, version)
    except (ValueError, TypeError, KeyError) as error:
        reason = " ".join(str(error).split("\n")[:3])
        raise InputError(f"{path}: it is damaged ({reason}). {remedy}") from None


def check_one_source(record: Any, climatology: Path | None, **choices: Any) -> None:
    """Refuse settings that choose from a record without one, and a record beside a climatology."""
    if record is not None and climatology is not None:
        raise InputError("both 'record' and 'climatology' are set. Keep one.")
    for key, value in choices.items():
        if record is None and value is not None:
            raise InputError(
                f"'{key}' chooses from a record. Add {toml_pair('record', 'FILE')} beside it, "
                "with your record's path for FILE."
            )
