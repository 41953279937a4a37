"""Bytes and text from a user's file, whatever its compression and encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

from .errors import InputError, InputWarning, listing

_DECOMPRESS: dict[bytes, Callable[[bytes], bytes]] = {
    b"\x1f\x8b": gzip.decompress,
    b"BZh91AY": bz2.decompress,
    b"\xfd7zXZ": lzma.decompress,
}
_MARKS = {  # UTF-32 first: its little-endian mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
ZIP = b"PK\x03\x04"


def read_text(path: Path) -> str:
    """The text of a file, with line feeds as line ends."""
    return decode(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    """The content of a file, unpacked if it is compressed. A workbook stays as it is."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    try:
        for magic, decompress in _DECOMPRESS.items():
            if data.startswith(magic):
                return decompress(data)
        return _unzip(data, path) if data.startswith(ZIP) else data
    except (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as why:
        raise InputError(f"{path}: cannot be unpacked ({why}). Get a fresh copy.") from None


def decode(data: bytes, path: Path) -> str:
    """`data` as text: UTF-8, UTF-16 or UTF-32, or else Windows-1252 with a warning."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        text = data.decode("cp1252", errors="replace")
        if "\0" not in text:
            line = data.count(b"\n", 0, error.start) + 1
            warnings.warn(
                f"{path}, line {line}: this is not UTF-8, so it was read as Windows-1252. "
                "If names look wrong, save the file as UTF-8.",
                InputWarning,
                stacklevel=2,
            )
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Save it as UTF-8 text.")
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that goes with each ASCII character.
    start = data[:200]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    return "utf-16-be" if start[::2].count(0) > len(start) / 4 else "utf-8"


def _unzip(data: bytes, path: Path) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "[Content_Types].xml" in names:
            return data
        files = [name for name in names if not re.search(r"/$|^__MACOSX/|\.DS_Store$", name)]
        if len(files) != 1:
            raise InputError(
                f"{path}: the archive holds {len(files)} files ({listing(files, 5)}). "
                "Unpack it and name one, or save a spreadsheet as .xlsx or CSV."
            )
        return archive.read(files[0])
