"""Finished work on disk, by a hash of all that it depends on. An entry is data, and never code."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

_CHECK = 32  # bytes of SHA-256 before each entry, so that one which was cut short is not used


@dataclass(frozen=True, eq=False)
class Cache:
    """The entries in `folder`. Without a folder, or under the key None, nothing is kept."""

    folder: Path | None = None
    _used: set[str] = field(default_factory=set, init=False, repr=False)

    def __bool__(self) -> bool:
        return self.folder is not None

    def has(self, key: str | None) -> bool:
        """Whether there is an entry, which may yet prove damaged."""
        return bool(self.folder and key and (self.folder / key).is_file())

    def get(self, key: str | None) -> bytes | None:
        """The entry, if it is there and whole."""
        if not (self.folder and key and self.has(key)):
            return None
        self._used.add(key)
        with (self.folder / key).open("rb") as file:
            check, content = file.read(_CHECK), file.read()
        return content if hashlib.sha256(content).digest() == check else None

    def put(self, key: str | None, content: bytes) -> None:
        """Store an entry."""
        if self.folder and key:
            self._used.add(key)
            with (self.folder / key).open("wb") as file:
                file.writelines([hashlib.sha256(content).digest(), content])

    def clear(self) -> None:
        """Delete every entry."""
        for path in self.folder.iterdir() if self.folder else ():
            path.unlink()

    def prune(self, always: str, never: str | tuple[str, ...]) -> None:
        """Delete what has not been used. Keys that start as given are `always` or `never` kept."""
        for path in self.folder.iterdir() if self.folder else ():
            name = path.name
            if name.startswith(never) or not (name in self._used or name.startswith(always)):
                path.unlink()


def key_of(kind: str, *parts: object) -> str | None:
    """The key for these fingerprints and plain values; None if any of them is."""
    if None in parts:
        return None
    return f"{kind}-{hashlib.sha256(repr(parts).encode()).hexdigest()[:40]}"
