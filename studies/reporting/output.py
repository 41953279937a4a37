"""Writing files: strict JSON, safe CSV, and no half-written file under its final name."""

import errno
import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...scenarios import InputError
from ...scenarios.files.tables import TableFile

_FORMULA = re.compile(r"(?![+-]\d+(\.\d+)?\Z)(\s*[=+\-@]|[\t\r])")
_CONTROLS = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def plain(value: Any) -> Any:
    """`value` in JSON's types. NaN and missing values become None, and infinities text."""
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Path):
        return str(value)
    if isinstance(value, TableFile):
        return plain(vars(value))
    return None if value is pd.NA else getattr(value, "__qualname__", f"<{type(value).__name__}>")


def to_json(document: Any, indent: int | None = 2) -> str:
    """Strict JSON text."""
    return json.dumps(plain(document), indent=indent, allow_nan=False) + "\n"


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` once it is written whole."""
    draft = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and not path.is_file() and not path.is_dir():
            yield path  # a pipe or a device must not be replaced
        else:
            yield draft
            draft.replace(path)
    except OSError as error:
        is_full = error.errno == errno.ENOSPC
        remedy = "Make room, and give the command again." if is_full else "Choose another --out."
        reason = error.strerror or error
        raise InputError(f"{path}: cannot be written ({reason}). {remedy}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: Path, text: str) -> None:
    """Write a UTF-8 file."""
    with writing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def csv_text(frame: pd.DataFrame, header: bool = True) -> str:
    """CSV in which no text is a formula to a spreadsheet: such a cell gets an apostrophe."""

    def as_text(cell: Any) -> Any:
        if not isinstance(cell, str):
            return cell
        # A carriage return would go unquoted, and start a row.
        return ("'" if _FORMULA.match(cell) else "") + cell.replace("\r", "\n")

    words = frame.select_dtypes(exclude=["number", "bool"])
    safe = frame.assign(**{str(name): cells.map(as_text) for name, cells in words.items()})
    return safe.rename(columns=as_text).to_csv(index=False, header=header, lineterminator="\n")


def printable(text: str) -> str:
    """`text` without the characters that a terminal obeys, that turn text around, or XML lacks."""
    return _CONTROLS.sub("\ufffd", text)
