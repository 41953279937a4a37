"""Fit a climatology to a user's record, and store it."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..optim.plugins import load_plugin, plugin_names
from ..scenarios import InputError
from ..scenarios.settings import check_settings, checked
from ..sim.fitted import stored_form
from .analyses.analysis import check_suffix
from .datasets import FETCHED, fetched
from .output import plain, to_json, write_text


@dataclass(frozen=True)
class Fitter:
    """For one hazard: whether a file looks like its record, how to read that, and the fit."""

    recognises: Callable[[Path], bool]
    read: Callable[[Path], Any]
    fit: Callable[..., Any]


@checked
def fit(
    record: str | Path,
    *,
    out: Path | None = None,
    years: tuple[int, int] | None = None,
    region: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """The content of a climatology file for an SPC, HURDAT2 or IBTrACS record, written to `out`.

    `years` are the first and the last to use. For tornadoes, `region` holds the `lon`, `lat` and
    `radius_mi` of a circle.
    """
    check_suffix(out, [".json"])
    name = str(record)
    path = fetched(name.removeprefix(FETCHED)) if name.startswith(FETCHED) else Path(record)
    fitters: dict[str, Fitter] = {it: load_plugin("fitter", it) for it in plugin_names("fitter")}
    with warnings.catch_warnings(action="ignore"):  # reading it will say the same
        hazard = next((kind for kind, each in fitters.items() if each.recognises(path)), None)
    if hazard is None:
        raise InputError(
            f"{path}: this is no record that we know. Name an SPC tornado file, with columns such "
            "as slat and slon, or a HURDAT2 or IBTrACS file."
        )
    settings: dict[str, Any] = {"years": years} | ({"region": region} if region else {})
    check_settings(fitters[hazard].fit, settings)
    climatology = fitters[hazard].fit(fitters[hazard].read(path), **settings)
    stored: dict[str, Any] = plain(stored_form(hazard, climatology))
    if out:
        write_text(out, to_json(stored, indent=None))
    return stored
