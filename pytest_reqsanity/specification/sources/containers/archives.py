"""ZIP archives, unpacked in memory and within limits. Nothing is written to the disk."""

from __future__ import annotations

import io
import zipfile
import zlib
from pathlib import Path

from pytest_reqsanity.specification.errors import Location, refusal
from pytest_reqsanity.specification.files.limits import MAX_BYTES, MAX_PACKING_RATIO, MAX_UNPACKED_BYTES

ZIP_MARK = b"PK\x03\x04"
# With other methods, `zipfile` puts no limit on what one read unpacks.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, OSError)


def unpack(data: bytes, path: Path, suffixes: tuple[str, ...]) -> dict[str, bytes]:
    """Return the members with these suffixes by name, or raise SpecificationError."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [each for each in archive.infolist() if each.filename.lower().endswith(suffixes)]
            if why := _why_refused(members, len(data)):
                raise refusal(Location(path), why)
            # Reading just the stated size keeps a member that lies about it within the limit.
            return {each.filename: archive.open(each).read(each.file_size) for each in members}
    except _DAMAGE:
        raise refusal(Location(path), "this archive is damaged or cut short; export it again") from None


def _why_refused(members: list[zipfile.ZipInfo], packed: int) -> str:
    """Return why these members of an archive of `packed` bytes are not unpacked; or nothing."""
    size = sum(each.file_size for each in members)
    unpacks = f"this archive unpacks to {size // 1_000_000:,} MB"
    if size > MAX_UNPACKED_BYTES:
        return f"{unpacks}, over the limit of {MAX_UNPACKED_BYTES // 1_000_000} MB; export it in parts"
    if size > max(MAX_BYTES, MAX_PACKING_RATIO * packed):
        return f"{unpacks}, which is over the limit of {MAX_PACKING_RATIO} times its size"
    if any(each.flag_bits & 1 for each in members):
        return "this archive has a password; export it without one"
    if any(each.compress_type not in _METHODS for each in members):
        return "this archive is not packed in the usual way; pack it again with ZIP's Deflate"
    if len({each.filename for each in members}) < len(members):
        return "this archive has two files of the same name; export it again"
    return ""
