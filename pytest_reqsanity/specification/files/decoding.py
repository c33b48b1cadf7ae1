"""The one place that reads an input file and decodes it."""

from __future__ import annotations

import codecs
import stat
from pathlib import Path

from pytest_reqsanity.specification.errors import Diagnostic, Location, SpecificationError

from .limits import MAX_BYTES

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def read_text(path: Path) -> str:
    """The file's text, with `\\n` for every line ending. Errors never quote the file."""
    data = _read_bytes(path)
    encoding = _detect_encoding(data)
    try:
        return normalise_lines(data.decode(encoding))
    except UnicodeDecodeError as error:
        before = normalise_lines(data[: error.start].decode(encoding, "replace"))
        location = Location(path, before.count("\n") + 1, len(before) - before.rfind("\n"))
        cause = (
            "this is not UTF-8; it was probably saved in a Windows code page"
            if encoding == "utf-8"
            else f"the file begins as {encoding.upper()}, but is damaged here"
        )
        raise SpecificationError([Diagnostic(location, f"{cause}; save the file as UTF-8")]) from None


def normalise_lines(text: str) -> str:
    """Drops byte-order marks, also those left by joining files, and DOS's end-of-file mark."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").rstrip("\x1a")


def _read_bytes(path: Path) -> bytes:
    try:
        # Opening a pipe or a device could block for ever.
        if stat.S_ISREG(path.stat().st_mode):
            with path.open("rb") as file:
                data = file.read(MAX_BYTES + 1)
            if len(data) <= MAX_BYTES:
                return data
            message = f"the file is larger than the limit of {MAX_BYTES // 1_000_000} MB"
        else:
            message = "this is not an ordinary file"
    except OSError as error:
        message = f"the file cannot be read: {error.strerror}"
    raise SpecificationError([Diagnostic(Location(path), message)])


def _detect_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, the zero bytes of an ASCII first character tell, as in YAML 1.2 section 5.2.
    if data[:3] == b"\0\0\0":
        return "utf-32-be"
    if data[1:4] == b"\0\0\0":
        return "utf-32-le"
    if data[:1] == b"\0":
        return "utf-16-be"
    return "utf-16-le" if data[1:2] == b"\0" else "utf-8"
