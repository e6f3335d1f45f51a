"""Telling the encoding of bytes."""

import codecs
import contextlib
import functools
import re
import string
import unicodedata

# The UTF-32 marks come first, because the little-endian one starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Where several read equally well, the first is taken. Mac Roman accepts any bytes.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "mac-roman", "cp850", "euc-kr", "gb2312", "cp932")
# What words seldom hold: a capital after a small letter, three accented letters in a row, a mix
# of scripts, a symbol inside a word, or a character that nobody types. See `_kind`.
_ODDITY = re.compile(
    r"(?=[alc][LC]|[lLspq]{3}|[aA][cChk]|[cChk][aA]|hk|kh|s[aAlLcC]|[cC]s|[cC]p[cC]|[al]q[al]|x)"
)
_SAMPLE_BYTES = 65536


def guess_notes(data: bytes) -> list[str]:
    """A note for the user, if the data is in a code page, which can only be guessed."""
    if unicode_encoding(data):
        return []
    return [f"The file was read as {code_page(data)}. If names look wrong, save it as UTF-8."]


def unicode_encoding(data: bytes) -> str | None:
    """The Unicode encoding that the data is in, or None if it must be in a code page."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if wide := _unmarked_wide_encoding(data[:_SAMPLE_BYTES]):
        return wide
    # Mostly valid UTF-8 is damaged UTF-8: a code page would garble all of its good letters.
    text = data.decode("utf-8", errors="replace")
    damaged = text.count("\ufffd") - data.count("\ufffd".encode())
    foreign = len(text) - len(text.encode("ascii", errors="ignore"))
    return "utf-8" if 2 * damaged <= foreign else None


def code_page(data: bytes) -> str:
    """The legacy code page in which the data reads most like words. This is a guess."""
    oddities = {}
    for encoding in _CODE_PAGES:
        with contextlib.suppress(UnicodeDecodeError):
            text = data.decode(encoding)
            start = len(text) - len(text.lstrip(string.printable))
            sample = text[max(start - 1, 0) : start + _SAMPLE_BYTES]
            oddities[encoding] = len(_ODDITY.findall("".join(map(_kind, sample))))
    return min(oddities, key=oddities.__getitem__)


@functools.cache
def _kind(character: str) -> str:
    """One letter for a character's script and case, as `_ODDITY` reads them."""
    if character.isascii():
        return " " if not character.isalpha() else "A" if character.isupper() else "a"
    script = unicodedata.name(character, "?").split()[0]
    if script in ("LATIN", "CYRILLIC") and character not in "ƒªº":
        return script[0] if character.isupper() else script[0].lower()
    if script in ("CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "HANGUL"):
        return "k" if script == "HANGUL" else "h"
    if character in "“”„«»":
        return "q"
    if character in "\xa0–—\u2018\u2019…µ°±×":
        return "p"
    return "x" if script in ("HALFWIDTH", "?") else "s"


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
