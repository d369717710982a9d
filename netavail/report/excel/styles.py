"""The formats of cells.

A format is made of *looks*, such as "cell total", and a number format. Looks are names from
`_LOOKS`, separated by spaces, of which the later override the earlier. A number format is the kind
of a field, such as "amount", or Excel's own code, such as "#,##0.0".
"""

import re
from typing import Any

from netavail.messages import Language

HEADING_COLOUR = "#17405E"
RULE_COLOUR = "#D5DCE2"
SHADED_COLOUR = "#EAF0F5"
MISSED_BACKGROUND = "#FBE3DF"
ONE_DECIMAL = "#,##0.0"
IN_KM = 'General" km"'

_LOOKS: dict[str, dict[str, Any]] = {
    # Text outside tables
    "title": {"bold": True, "font_size": 16, "font_color": HEADING_COLOUR},
    "draft": {"font_color": "#B3261E"},
    "lead": {"bold": True, "font_size": 14, "indent": 1},
    "section": {"bold": True, "font_size": 12, "font_color": HEADING_COLOUR},
    "muted": {"font_color": "#55626D"},
    "warning": {"bg_color": "#FFF6DD"},
    # Tables
    "head": {
        "bold": True,
        "font_color": "white",
        "bg_color": HEADING_COLOUR,
        "text_wrap": True,
        "valign": "bottom",
    },
    "cell": {"bottom": 1, "bottom_color": RULE_COLOUR},
    "bold": {"bold": True},
    "total": {"bold": True, "bg_color": SHADED_COLOUR},
    "input": {"font_color": "#0000CC", "bg_color": "#FFFBE6"},  # The reader may change it.
    "link": {"font_color": "#1F6FA8", "underline": 1},
    "miss": {"bold": True, "font_color": "#9C1C0F", "bg_color": MISSED_BACKGROUND},
    # Alignment
    "wrap": {"text_wrap": True},
    "right": {"align": "right"},
    "inset": {"align": "left", "indent": 1},  # keeps a text apart from a number on its left
    "beside_filter": {"indent": 2},  # keeps a heading clear of its filter's button
    "upright": {"rotation": 90, "valign": "bottom", "align": "center"},
}

# These show a number as `fields.format_value` writes it.
_FORMATS_OF_KINDS = {
    "amount": '[<0.00005]"< 0.0001";[<0.01]0.0000;#,##0.00',
    "two_decimals": '[=0]0;[<0.005]"< 0.01";#,##0.00',
    "rate": '[<0.000005]"< 0.00001";[<0.001]0.00000;#,##0.000',
    "integer": "#,##0",
    "scientific": "[=0]0;0.000E+00",
    "error_bound": "[=0]0;0E+00",
    "degrees": "0.00000",
    "general": "",
}
# The start of each section of a number format, with the condition that it may have, such as [=0].
_SECTION_START = re.compile(r"(^|;)(\[[^]]*\])?")


def percent_format(decimals: int) -> str:
    """Return the number format of a percentage with so many decimals."""
    return f"0.{'0' * decimals} %" if decimals else "0 %"


def text_looks(column: int, looks: str = "cell wrap") -> str:
    """Return the looks of a text in a table, which is set in unless it is in the first column."""
    return f"{looks} inset" if column else looks


def format_for_value(value: float, number_format: str) -> str:
    """Return another number format where this one would show 0 or a negative number as "< 0.01"."""
    if value == 0 and number_format in ("amount", "rate"):
        return ""
    if value < 0 and number_format in ("amount", "two_decimals"):
        return "#,##0.00"
    return number_format


class Styles:
    """The formats of one workbook. Each is made once, since Excel allows only so many."""

    def __init__(self, xlsx: Any, language: Language) -> None:
        self._xlsx = xlsx
        self._language = language
        self._formats: dict[tuple[str, str], Any] = {}

    def get(self, looks: str, number_format: str = "") -> Any:
        """Return XlsxWriter's format for these looks and this number format."""
        if (looks, number_format) not in self._formats:
            properties = {"valign": "vcenter", "num_format": self._format_code(number_format)}
            for look in looks.split():
                properties |= _LOOKS[look]
            self._formats[looks, number_format] = self._xlsx.add_format(properties)
        return self._formats[looks, number_format]

    def _format_code(self, number_format: str) -> str:
        """Return Excel's code for a number format, in the locale of the workbook's language."""
        code = _FORMATS_OF_KINDS.get(number_format, number_format)
        if not code:
            return "General"
        # Excel chooses the decimal mark of a number, but not that of a text such as "< 0.01".
        code = code.replace('"< 0.', f'"< 0{self._language.decimal_mark}')
        return _SECTION_START.sub(lambda start: start[0] + self._language.excel_locale, code)
