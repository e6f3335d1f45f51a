"""The one place where the bytes of a user's file become text."""

import codecs
import re
from pathlib import Path

from racing.errors import InputError

# The UTF-32 marks come first, because the little-endian one starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_SAMPLE_BYTES = 65536
_MEGABYTE = 1 << 20


def read_text(path: Path, *, max_bytes: int) -> str:
    """The text of a file in any usual encoding, with "\\n" for every line end."""
    return decode(read_bytes(path, max_bytes=max_bytes), str(path))


def read_bytes(path: Path, *, max_bytes: int) -> bytes:
    """The content of a file or pipe. No more than the limit is ever read."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path.") from None
    except (OSError, ValueError) as error:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file in it.") from None
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {cause}.") from None
    if len(data) > max_bytes:
        limit = f"{max_bytes / _MEGABYTE:g} MB" if max_bytes >= _MEGABYTE else f"{max_bytes} bytes"
        raise InputError(f"{path}: larger than the limit of {limit}. Is it the right file?")
    return data


def decode(data: bytes, source: str, *, encoding: str | None = None) -> str:
    """Text with "\\n" for every line end. `source` names the data in errors."""
    encoding = encoding or unicode_encoding(data) or code_page(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{source}: unknown encoding {encoding!r}. Try cp1252 or utf-8.") from None
    except UnicodeError as error:
        raise InputError(
            f"{source}: not valid {encoding} at byte {getattr(error, 'start', 0)}. "
            "Save it again as UTF-8 text."
        ) from None
    # Joined files carry a mark in the middle, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if _BINARY.search(text):
        raise InputError(f"{source}: not a text file. Save it as UTF-8 text.")
    return re.sub(r"\r+\n|\r", "\n", text)


def unicode_encoding(data: bytes) -> str | None:
    """The Unicode encoding that the data is in, or None if it must be in a code page."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if wide := _unmarked_wide_encoding(data[:_SAMPLE_BYTES]):
        return wide
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def code_page(data: bytes) -> str:
    """The legacy code page in which the data reads most like words. This is a guess."""
    try:
        data.decode("cp1252")
    except UnicodeDecodeError:
        return "latin-1"
    return "cp1252"


def _unmarked_wide_encoding(sample: bytes) -> str | None:
    """UTF-16 and UTF-32 give themselves away by where the zero bytes of ASCII letters fall."""
    if len(sample) >= 4 and b"\0" in sample:
        if not any(sample[3::4]) and not any(sample[2::4]):
            return "utf-32-le"
        if not any(sample[0::4]) and not any(sample[1::4]):
            return "utf-32-be"
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= max(4 * min(even, odd), len(sample) / 20):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"
