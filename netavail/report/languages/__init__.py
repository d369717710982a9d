"""The languages of a customer's table. `phrases.toml` has each English phrase in the others."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from netavail.report.fields import MISSED, Written, format_value

# Columns whose text is netavail's own. All other text is the user's, and stays as it is.
_OURS = ("protection", "status", "period")
_SENTENCE_END = re.compile(r"(?<=\.) ")


@cache
def _phrases() -> dict[str, dict[str, str]]:
    return tomllib.loads(Path(__file__).with_name("phrases.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Language:
    code: str
    thousands: str
    decimal: str
    date: str
    excel: str  # its locale, in front of a number format

    def say(self, text: str) -> str:
        """What has no translation stays in English: it must never go missing."""
        if self.code == "en" or not text:
            return text
        if text in _phrases():
            return _phrases()[text][self.code]
        for english, others in _phrases().items():
            pattern = re.escape(english).replace(r"\{\}", "(.+?)")
            if "{}" in english and (match := re.fullmatch(pattern, text)):
                return others[self.code].format(*map(self._list, match.groups()))
        return self.number(text) if re.fullmatch(r"[\d.,]+", text) else text

    def say_each_sentence(self, text: str) -> str:
        """A service's note is several phrases in a row."""
        return " ".join(map(self.say, _SENTENCE_END.split(text)))

    def _list(self, text: str) -> str:
        return self.say(text) if text in _phrases() else ", ".join(map(self.say, text.split(", ")))

    def number(self, text: str) -> str:
        return text.translate({ord(","): self.thousands, ord("."): self.decimal})

    def shown(self, name: str, kind: str, value: Any, row: dict[str, Any]) -> str:
        if isinstance(value, Written):
            return f"{self.number(value.amount)} {self.say(value.unit)}"
        text = format_value(kind, value, row)
        if name == "note":
            return self.say_each_sentence(text)
        if kind in ("verdict", "flag") or name in _OURS:
            return f"{MISSED[0]} {self.say(text[2:])}" if text == MISSED else self.say(text)
        return text if kind == "text" or self.code == "en" else self.number(text)


LANGUAGES = {
    "en": Language("en", ",", ".", "%Y-%m-%d", ""),
    "de": Language("de", ".", ",", "%d.%m.%Y", "[$-407]"),
    "fr": Language("fr", "\N{NO-BREAK SPACE}", ",", "%d/%m/%Y", "[$-40C]"),
    "es": Language("es", ".", ",", "%d/%m/%Y", "[$-C0A]"),
}
ENGLISH = LANGUAGES["en"]
