"""The one place that reads an input file and decodes it."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from pytest_reqsanity.specification.errors import Location, refusal

from .limits import MAX_BYTES
from .tree import DISK, Tree

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
WINDOWS_CODE_PAGE = "cp1252"
# Text in a Western code page hardly ever forms these by chance.
_UTF_8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xe2[\x80-\x8b][\x80-\xbf]")


def read_text(path: Path, tree: Tree = DISK) -> str:
    """Return the file's text, with `\\n` for every line ending.

    Raises SpecificationError, which never quotes the file.
    """
    data = read_bytes(path, tree)
    return decode(data, path, _detect_encoding(data))


def likely_encoding(data: bytes, otherwise: str = WINDOWS_CODE_PAGE) -> str:
    """Return the Unicode encoding of the data, or `otherwise` if only that fits.

    It is for another tool's file, whose user has no say in how it is saved.
    """
    encoding = _detect_encoding(data)
    if encoding != "utf-8" or _is_valid(data, encoding):
        return encoding
    is_partly_utf_8 = data.startswith(codecs.BOM_UTF8) or _UTF_8_LETTER.search(data)
    return otherwise if not is_partly_utf_8 and _is_valid(data, otherwise) else encoding


def _is_valid(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except (ValueError, LookupError):
        return False
    return True


def decode(data: bytes, path: Path, encoding: str) -> str:
    """Return the text with its lines normalised, or raise SpecificationError at the first bad byte."""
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
        raise refusal(location, f"{cause}; save the file as UTF-8") from None


def normalise_lines(text: str) -> str:
    """Return the text with `\\n` for every line ending.

    Byte-order marks are dropped, also those left by joining files, and so is DOS's end-of-file mark.
    """
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").rstrip("\x1a")


def read_bytes(path: Path, tree: Tree = DISK, most: int = MAX_BYTES) -> bytes:
    """Return the file's bytes. Raises SpecificationError if it cannot be read, or has more than `most`."""
    try:
        if (data := tree.read(path, most)) is not None:
            return data
        message = f"the file is larger than the limit of {most // 1_000_000} MB"
    except OSError as error:
        message = f"the file cannot be read: {error.strerror}"
    raise refusal(Location(path), message)


def _detect_encoding(data: bytes) -> str:
    """Return the Unicode encoding that the first bytes show; UTF-8 if they show none."""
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
