"""A study's keys and values, before anything is built from them."""

import hashlib
import os
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..scenarios import InputError
from ..scenarios.errors import listing
from ..scenarios.settings import check_settings, file_settings
from ..scenarios.text import read_text
from .catalogue import built_in_studies


@dataclass
class Document:
    """The content of a study file, where its paths lead, and the inputs that it has named.

    `overridden` holds the dotted keys that were set from outside the file.
    """

    name: str
    place: str
    folder: Path
    content: dict[str, Any]
    overridden: set[str] = field(default_factory=set)
    inputs: dict[str, Path | pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def open(cls, source: str | Path | Mapping[str, Any]) -> "Document":
        """Read a TOML file, a folder's study.toml, a built-in study, or the same as a mapping."""
        if isinstance(source, Mapping):
            return cls("study", "the study", Path(), _copy(source))
        path = Path(source) / "study.toml" if Path(source).is_dir() else Path(source)
        if not path.exists():
            built_in = built_in_studies()
            if str(source) not in built_in:
                raise InputError(
                    f"{path}: there is no such file, and no such built-in study. "
                    f"Check the path, or choose from: {listing(built_in, 30)}."
                )
            path = built_in[str(source)]
        try:
            content = tomllib.loads(read_text(path))
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                f"{source}: this is not valid TOML: {error}. Put text in quotes, and write "
                "numbers without commas and paths with forward slashes."
            ) from None
        name = path.resolve().parent.name if path.stem == "study" else path.stem
        return cls(name, str(source), path.parent, content)

    def copy(self) -> "Document":
        """One that can be changed without changing this."""
        return replace(
            self, content=_copy(self.content), overridden=set(self.overridden), inputs={}
        )

    def override(self, key: str, value: Any) -> None:
        """Set a dotted key, such as problem.budget."""
        *tables, last = parts = key_parts(key)
        table = self.content
        for name in tables:
            table = table.setdefault(name, {})
            if not isinstance(table, dict):
                raise InputError(f"cannot set '{key}': '{name}' is a value. Set '{name}' itself.")
        table[last] = value
        self.overridden.add(".".join(parts))

    def settings(
        self,
        function: Callable[..., Any],
        table: Mapping[str, Any],
        prefix: str,
        also_known: Iterable[str] = (),
    ) -> dict[str, Any]:
        """`table` as checked settings for `function`, with the files that it names found."""
        settings = check_settings(function, table, prefix, also_known)
        for key in sorted(file_settings(function) & settings.keys()):
            if isinstance(settings[key], str | Path):
                settings[key] = self.locate(settings[key], prefix + key)
                if not settings[key].is_file():
                    raise InputError(
                        f"'{prefix}{key}' is {str(table[key])!r}, but there is no file "
                        f"{settings[key]}. Paths are relative to the study file."
                    )
            if settings[key] is not None:
                self.inputs[prefix + key] = settings[key]
        return settings

    def locate(self, value: str | Path, key: str) -> Path:
        """A path, relative to the study. One that was set from outside may be relative to here."""
        path = Path(os.path.expanduser(value))  # noqa: PTH111 (it never raises)
        from_here = key in self.overridden and not (self.folder / path).exists()
        return path if from_here else self.folder / path


def parse_override(text: str) -> tuple[str, Any]:
    """The key and value of `dotted.key=value`, where the value is TOML or else a string."""
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {text!r} has no '='. Write it as --set problem.budget=1000000.")
    return key.strip(), parse_value(value)


def parse_value(text: str) -> Any:
    """A value from the command line: TOML, or else a string."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def sha256(source: Path | pd.DataFrame) -> str:
    """The hash of an input file, or of a DataFrame as CSV."""
    if isinstance(source, pd.DataFrame):
        return hashlib.sha256(source.to_csv().encode()).hexdigest()
    with source.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def key_parts(key: str) -> list[str]:
    """The names in a dotted key, of which some may be in quotes."""
    try:
        nested = tomllib.loads(f"{key} = 0")
    except tomllib.TOMLDecodeError:
        return key.split(".")
    parts = []
    while nested:
        [(name, nested)] = nested.items()
        parts.append(name)
    return parts or [key]


def _copy(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: _copy(each) if isinstance(each, Mapping) else each for key, each in table.items()}
