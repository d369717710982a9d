"""Columns that give the unit of another column, row by row: `Length` and `Length unit`.

A *title* is the text of a header cell. Titles and headers are kept by the sheet's column, from 0.

A *region* is the part of a sheet that one table takes: its header, and the rows under it.
"""

from collections.abc import Mapping

from netavail.formats.containers.cells import text_of
from netavail.formats.headers.columns import Header, fits_column
from netavail.formats.headers.words import split_title
from netavail.formats.tables.regions import Region

# They are sought at the end of a word, because German joins its words: Mengeneinheit.
_WORDS_FOR_UNIT = ("unit", "units", "uom", "einheit", "unite", "unites", "unidad", "unidades")
_UNITS_OF_COUNT = ("pcs", "pc", "piece", "pieces", "ea", "each", "stk", "st", "stück")


def unit_columns(region: Region, headers: Mapping[int, Header]) -> dict[int, int]:
    """Return the column of units for each column of numbers that has one.

    A column of units has a word for "unit" in its title, or has no title and follows a known
    column. It belongs to the first column that its units fit, trying those that share a word with
    its title, then its left neighbour, and then its right neighbour.
    """
    unit_column_of: dict[int, int] = {}
    # A column with no title may stand one past the last title.
    for column in range(region.column_span.start, region.column_span.stop + 1):
        title = region.titles.get(column, "")
        words = set(split_title(title).words)
        says_unit = any(word.endswith(_WORDS_FOR_UNIT) for word in words)
        is_untitled_follower = not title and column - 1 in headers
        if not (says_unit or is_untitled_follower):
            continue
        texts = [text_of(cells[column]) for _, cells in region.rows if column in cells]
        sharing_a_word = [
            other
            for other in headers
            if words.intersection(split_title(region.titles[other]).words)
        ]
        for other in (*sharing_a_word, column - 1, column + 1):
            if other != column and other in headers and _are_units_of(headers[other], texts):
                unit_column_of.setdefault(other, column)
                break
    return unit_column_of


def _are_units_of(header: Header, texts: list[str]) -> bool:
    """Return whether at least half of some texts are units that fit a header's column.

    Half is enough, so that a misspelt unit gets an error of its own and the rest are still read.
    """

    def fits(text: str) -> bool:
        # A quantity in a bill of materials may be in pieces, which are no unit of measure.
        if header.column.kind == "quantity" and text.casefold().rstrip(".") in _UNITS_OF_COUNT:
            return True
        return fits_column(text, header.column)

    return bool(texts) and sum(map(fits, texts)) >= len(texts) / 2
