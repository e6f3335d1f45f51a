"""The one place where the bytes of a user's file become text."""

import re
from pathlib import Path

from racing._errors import InputError
from racing._formats.encodings import code_page, guess_notes, unicode_encoding

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_SAMPLE_CHARACTERS = 65536
_MEGABYTE = 1 << 20


def read_text(path: Path, *, max_bytes: int, notes: list[str] | None = None) -> str:
    """The text of a file in any usual encoding. `notes` gains the name of a guessed one."""
    data = read_bytes(path, max_bytes=max_bytes)
    text = decode(data, str(path))
    if notes is not None:
        notes += [f"{path}: {note}" for note in guess_notes(data)]
    return text


def read_bytes(path: Path, *, max_bytes: int) -> bytes:
    """The content of a file or pipe. No more than the limit is ever read."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path.") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder. Name a file in it.") from None
    except (OSError, ValueError) as error:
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
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{source}: not valid {encoding} text on line {line}. Save it again as UTF-8."
        ) from None
    # Joined files carry a mark in the middle, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    start = text[:_SAMPLE_CHARACTERS]
    if "\0" in text or len(_CONTROL.findall(start)) > len(start) / 100:
        raise InputError(f"{source}: not a text file. Save it as UTF-8 text.")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text
