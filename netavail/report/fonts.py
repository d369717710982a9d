"""Finding a font on this computer that has all the letters of a text, for pictures and PDF."""

import os
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple


class Font(NamedTuple):
    """The two TrueType files of a font."""

    regular: Path
    bold: Path


_WINDOWS = Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts")
_MAC = Path("/System/Library/Fonts/Supplemental")
_LINUX = Path("/usr/share/fonts/truetype")
# The first look best in a report. The later ones have more scripts, such as Chinese and Korean.
_SYSTEM_FONTS = (
    Font(_WINDOWS / "calibri.ttf", _WINDOWS / "calibrib.ttf"),
    Font(_MAC / "Arial.ttf", _MAC / "Arial Bold.ttf"),
    Font(_LINUX / "crosextra/Carlito-Regular.ttf", _LINUX / "crosextra/Carlito-Bold.ttf"),
    Font(_LINUX / "dejavu/DejaVuSans.ttf", _LINUX / "dejavu/DejaVuSans-Bold.ttf"),
    Font(_WINDOWS / "arial.ttf", _WINDOWS / "arialbd.ttf"),
    Font(_WINDOWS / "msyh.ttc", _WINDOWS / "msyhbd.ttc"),
    Font(_WINDOWS / "malgun.ttf", _WINDOWS / "malgunbd.ttf"),
    Font(_MAC / "Arial Unicode.ttf", _MAC / "Arial Unicode.ttf"),
    Font(_LINUX / "wqy/wqy-microhei.ttc", _LINUX / "wqy/wqy-microhei.ttc"),
)
_LAST_LATIN_1 = 0xFF  # Every font has the letters up to this code point.


def installed_fonts() -> Iterator[Font]:
    """Yield the known fonts that this computer has, the best first. ReportLab brings the last."""
    for font in (*_SYSTEM_FONTS, _reportlab_font()):
        if font.regular.is_file() and font.bold.is_file():
            yield font


def _reportlab_font() -> Font:
    """Return the font that comes with ReportLab, without the slow import of that package."""
    package = find_spec("reportlab")
    folder = Path(package.origin or "").with_name("fonts") if package else Path()
    return Font(folder / "Vera.ttf", folder / "VeraBd.ttf")


def font_for(text: str) -> Font | None:
    """Return the best installed font that has every letter of a text, or None if none has."""
    code_points = {ord(letter) for letter in text if not letter.isspace()}
    if max(code_points, default=0) <= _LAST_LATIN_1:
        return next(installed_fonts(), None)
    from reportlab.pdfbase.ttfonts import TTFontFile  # slow to import

    for font in installed_fonts():
        if code_points <= TTFontFile(str(font.regular)).charToGlyph.keys():
            return font
    return None
