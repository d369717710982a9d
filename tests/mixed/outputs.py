"""What no output may hold: a figure that is not a number, or a time that cannot be."""

import json
import re
import zipfile

from pypdf import PdfReader

from tests.mixed.sums import MINUTES_PER_YEAR

NOT_A_NUMBER = re.compile(r"\bnan\b|#NUM!|#DIV/0!|Traceback", re.IGNORECASE)
TIME_OR_COUNT = re.compile(r"minutes|_h$|_s$|outages|switchovers|_per_year|_km$|_gbps$")
DIFFERENCE = re.compile(r"saved|swing")  # These may have either sign.
SHARE = re.compile(r"availability|probability|reliability|error_bound")
# JSON has null for NaN, and these figures are never unknown.
ALWAYS_KNOWN = re.compile(r"(minutes_per_year|unavailability|outages_per_year)(_before|_after)?")
ROUND_OFF = 1 + 1e-9


def faults_in_text(text):
    return [
        text[max(0, match.start() - 60) : match.end() + 20] for match in NOT_A_NUMBER.finditer(text)
    ]


def faults_in_json(text):
    tables = {name: rows for name, rows in json.loads(text).items() if isinstance(rows, list)}
    return [
        f"{name}: {column} is {value} in {row}"
        for name, rows in tables.items()
        for row in rows
        if isinstance(row, dict)
        for column, value in row.items()
        if not _is_possible(name, row, column)
    ]


def _is_possible(table, row, column):
    value = row[column]
    if value is None and row.get("outages") == 0:
        return True  # A simulation that saw no outage gives only an upper limit.
    if value is None:
        return not (table in ("services", "pairs") and ALWAYS_KNOWN.fullmatch(column))
    if not isinstance(value, int | float) or DIFFERENCE.search(column):
        return True
    if SHARE.search(column):
        return 0 <= value <= ROUND_OFF
    if table in ("services", "pairs", "periods") and "minutes" in column:
        return 0 <= value <= MINUTES_PER_YEAR * ROUND_OFF
    return value >= 0 or not TIME_OR_COUNT.search(column)


def faults_in_report(path):
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as workbook:
            sheets = [name for name in workbook.namelist() if name.endswith(".xml")]
            return faults_in_text("".join(workbook.read(name).decode() for name in sheets))
    if path.suffix == ".pdf":
        return faults_in_text("".join(page.extract_text() for page in PdfReader(path).pages))
    text = path.read_text(encoding="utf-8-sig")
    if path.suffix == ".json":
        return faults_in_text(text) + faults_in_json(text)
    # A page's code and its embedded files are no figures.
    return faults_in_text(re.sub(r"(?s)<script>.*?</script>|base64,[\w+/=]+", "", text))
