"""Keeping people's text as text."""

import re
from collections.abc import Iterable

from netavail.messages import message

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_NO_CHARACTER = re.compile("[\ud800-\udfff\ufffe\uffff]")
_STEERING = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]")


def valid_unicode(text: str) -> str:
    """Without the code points that are no characters: XML and UTF-8 cannot hold them."""
    if text.isascii():
        return text
    paired = text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
    return _NO_CHARACTER.sub("\ufffd", paired)


def escape_for_terminal(text: str) -> str:
    """Without controls and direction overrides, which could make it show as something else."""
    return _STEERING.sub(" ", valid_unicode(text))


def excel_length(text: str) -> int:
    """Excel counts UTF-16 units, so rare Chinese characters and emoji count twice."""
    return len(text) if text.isascii() else len(text.encode("utf-16-le", "surrogatepass")) // 2


def shorten(text: str, longest: int) -> str:
    """Cut a text to a length as Excel counts it. An ellipsis shows that it was cut."""
    if excel_length(text) <= longest:
        return text
    start = valid_unicode(text).encode("utf-16-le")[: 2 * (longest - 1)]
    return start.decode("utf-16-le", "ignore") + "…"


def count_with_noun(count: int, word: str) -> str:
    return f"{count} {word}" if count == 1 else f"{count} {word}s"


def first_few(names: Iterable[object], most: int = 3) -> str:
    """The first few of many names, for a message."""
    listed = list(map(str, names))
    if len(listed) <= most:
        return ", ".join(listed)
    return message("common.and_more", first=listed[:most], more=len(listed) - most)


def escape_for_csv(text: str) -> str:
    """A spreadsheet would run text that starts like a formula; an apostrophe stops that."""
    return "'" + text if _FORMULA.match(text) else text


def unescape_from_csv(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def safe_name(text: str, longest: int, taken: set[str]) -> str:
    """A name that is fit for a sheet or a file on any system, and is added to `taken`."""
    base = re.sub(r'[\x00-\x1f<>:"/\\|?*\[\]\']', "_", escape_for_terminal(text)).strip(" .") or "_"
    base = ("_" if _RESERVED.match(base) or base.casefold() == "history" else "") + base
    number = 1
    while True:
        ending = f" ({number})" if number > 1 else ""
        # Excel counts UTF-16 units.
        start = base.encode("utf-16-le")[: 2 * (longest - len(ending))]
        name = start.decode("utf-16-le", "ignore").rstrip(" .") + ending
        if name.casefold() not in taken:
            taken.add(name.casefold())
            return name
        number += 1
