"""The languages of a customer's documents, and how each writes numbers and dates."""

from typing import NamedTuple


class Language(NamedTuple):
    """One language's conventions."""

    code: str
    thousands_separator: str
    decimal_mark: str
    date_format: str
    excel_locale: str  # goes in front of a number format

    def number(self, english: str) -> str:
        """Rewrite a number such as 1,234.5 with this language's separators."""
        return english.translate({ord(","): self.thousands_separator, ord("."): self.decimal_mark})


LANGUAGES = {
    "en": Language("en", ",", ".", "%Y-%m-%d", ""),
    "de": Language("de", ".", ",", "%d.%m.%Y", "[$-407]"),
    "fr": Language("fr", "\N{NO-BREAK SPACE}", ",", "%d/%m/%Y", "[$-40C]"),
    "es": Language("es", ".", ",", "%d/%m/%Y", "[$-C0A]"),
}
ENGLISH = LANGUAGES["en"]
