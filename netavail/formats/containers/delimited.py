"""CSV and TSV files, in whatever encoding and dialect they were saved."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from netavail import limits
from netavail.formats.containers.cells import Cell, Grid, Unreadable
from netavail.formats.headers.kinds import is_known_header
from netavail.model.notation.text import escape_for_csv, unescape_from_csv, valid_unicode
from netavail.model.problem import Problem, input_error

ENDINGS = (".csv", ".tsv", ".txt")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ERRORS = re.compile(r"#(REF!|BEZUG!|VALUE!|WERT!|DIV/0!|NAME\?|NUM!|NULL!|N/A|NV|SPILL!|#{2,})")


def decode(data: bytes, file: str, code_page: str | None = None) -> tuple[str, list[Problem]]:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    start = data[:400]
    if encoding == "utf-8" and start.count(0) > len(start) // 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    problems = []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or data.startswith(codecs.BOM_UTF8):
            line = data.count(b"\n", 0, error.start) + 1
            raise input_error(f"Line {line} is not valid {encoding}.", "Retype it.", file) from None
        try:
            text = data.decode(code_page or "cp1252", "strict" if code_page else "backslashreplace")
        except (LookupError, UnicodeError):
            remedy = "Correct the setting encoding, or save the file as CSV UTF-8."
            raise input_error(f"It cannot be read as {code_page}.", remedy, file) from None
        if not code_page:
            message = "It is not in Unicode, and was read as Windows-1252."
            remedy = "If names look wrong, save it as CSV UTF-8 or give the setting encoding."
            problems.append(Problem(message, remedy, file, severity="warning"))
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if re.search("[\x00-\x08]", text):
        raise input_error("This is not a text file, or it is damaged.", "Save it again.", file)
    return text, problems


def _records(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    stream = io.StringIO(text, newline="")
    return csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(text: str) -> str:
    """The one that makes a line into the most headers."""

    def score(delimiter: str) -> tuple[int, int]:
        rows = [
            next(_records(line[:20_000], delimiter), [])
            for line in text[:100_000].splitlines()[:60]
        ]
        return max(((sum(map(is_known_header, row)), len(row)) for row in rows), default=(0, 0))

    return max(",;\t|", key=score)


def read_delimited(data: bytes, path: Path, code_page: str | None = None) -> Grid:
    file = str(path)
    text, problems = decode(data, file, code_page)
    if stated := re.match(r'"?sep=([,;|\t])"?[,;\t]*(\r\n|\r|\n)', text):
        delimiter, text = stated[1], text[stated.end() :]
    else:
        delimiter = _delimiter(text)
    # A sheet whose every column has a style is saved with thousands of empty cells in a row.
    text = re.sub(rf"([{delimiter}]{{{limits.COLUMNS}}})[{delimiter}]++", r"\1", text)
    grid, number = Grid(file, path.stem, delimiter, problems=problems), -1
    try:
        # Spaces after a closing quote are harmless; any other stray quote could swallow rows.
        text = re.sub(rf'(?<=[^"{delimiter}\s]") +(?=[{delimiter}\r\n]|$)', "", text)
        for number, record in enumerate(_records(text, delimiter, strict=True)):
            if any(record):
                grid.add(number, ((i, _cell(value)) for i, value in enumerate(record) if value))
                grid.widths[number] = len(record)
    except csv.Error as error:
        message = f"Row {number + 2} cannot be read as CSV ({error})."
        raise input_error(message, "Look for a stray quotation mark there.", file) from None
    return grid


def _cell(value: str) -> Cell:
    if value.startswith("#") and _ERRORS.fullmatch(value.strip()):
        return Unreadable(f"the error {value.strip()}")
    if value.startswith('="') and value.endswith('"'):  # how exports keep Excel from converting
        return value[2:-1]
    return unescape_from_csv(value) or None


def write_delimited(rows: Iterable[Iterable[str | float | None]]) -> bytes:
    """UTF-8 with a byte-order mark, which is how Excel recognises it."""

    def written(cell: str | float | None) -> str:
        if not isinstance(cell, float):
            return (
                escape_for_csv(str(cell))
                if isinstance(cell, str)
                else ""
                if cell is None
                else str(cell)
            )
        # 2.3340 cannot be taken for 2334.
        return re.sub(r"^(-?[1-9]\d{0,2}\.\d{3})$", r"\g<1>0", repr(cell).removesuffix(".0"))

    stream = io.StringIO()
    csv.writer(stream).writerows(map(written, row) for row in rows)
    return valid_unicode(stream.getvalue()).encode("utf-8-sig")
