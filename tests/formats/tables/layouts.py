"""Clean studies, and the ways in which planners lay them out and word them."""

import csv
import io
import zipfile
from dataclasses import dataclass, field

import openpyxl

from netavail.model.rows.sheets import SHEETS
from netavail.model.schema.columns import columns_of

TOWNS = ["Bonn", "Mainz", "Bad Ems", "Köln", "Castrop-Rauxel", "Ulm"]
WORDS = {
    "item": ["Part No.", "Artikel", "Composant", "Artículo"],
    "unit": ["Einheit", "Unité", "Unidad"],
    "fit": ["Ausfallrate (FIT)", "Taux de défaillance (FIT)", "Calculated failure rate (FIT)"],
    "mdt_h": [
        "MTTR (h)",
        "Reparaturzeit [Std]",
        "Temps de réparation (heures)",
        "Typical MTTR hrs",
    ],
    "bom": ["Stückliste", "Nomenclature", "BOM name", "Lista de materiales"],
    "quantity": ["Qty", "Menge", "Quantité", "Cantidad"],
    "redundancy": ["Redundanz", "Redondance", "Redundancia"],
    "node": ["Site", "Standort", "Nœud", "Nodo", "PoP name"],
    "link": ["Strecke", "Liaison", "Enlace", "Circuit ID", "Link No."],
    "from": ["A end", "Von", "Origine", "Desde", "Side A", "Source Station"],
    "to": ["Z end", "Nach", "Vers", "Hasta", "Side Z", "Destination Station"],
    "length_km": ["Länge (km)", "Longueur en km", "Longitud [km]", "Route km", "Span length (km)"],
    "cable": ["Kabel", "Câble", "Tipo de cable", "Fibre type"],
    "risk": ["SRLG", "Risiko", "Risque", "Riesgo"],
    "members": ["Mitglieder", "Membres", "Miembros"],
    "service": ["Dienst", "Servicio", "Circuit ID"],
    "protection": ["Schutz", "Protección", "Scheme"],
    "working": ["Main route", "Arbeitsweg", "Chemin nominal", "Ruta principal"],
    "backup": ["Protect route", "Ersatzweg", "Chemin de secours", "Ruta de respaldo"],
    "target": ["SLA", "Zielverfügbarkeit", "Objectif", "Objetivo"],
}
SHEET_NAMES = {
    "Catalog": ["Katalog", "Catálogo", "Equipment"],
    "BOMs": ["Stücklisten", "Nomenclatures", "What is where"],
    "Nodes": ["Standorte", "Nœuds", "PoPs", "Sheet3"],
    "Links": ["Strecken", "Liaisons", "Enlaces", "Fibre plant"],
    "Risks": ["Risiken", "Risques", "Ducts"],
    "Services": ["Dienste", "Servicios", "Sold"],
}
OTHER_UNITS = {
    "fit": [("Failure rate", "per million hours", 1e-3), ("Failure rate", "FIT", 1)],
    "mdt_h": [("MTTR", "min", 60), ("MDT", "h", 1)],
    "length_km": [("Length", "ft", 1 / 0.0003048), ("Distance", "m", 1000), ("Length", "km", 1)],
}


@dataclass
class Table:
    kind: str
    rows: list  # of dicts, by the columns' own names
    titles: dict = field(default_factory=dict)
    under: list = field(default_factory=list)  # rows between the header and the data
    title: str = ""

    def __post_init__(self):
        self.titles = self.titles or {key: key for row in self.rows for key in row}

    def cells(self):
        """A row that is no dict is a heading or a total."""
        lines = [[self.title]] if self.title else []
        for row in (self.titles, *self.under, *self.rows):
            lines.append([row.get(key) for key in self.titles] if isinstance(row, dict) else row)
        return lines

    def data(self):
        return [row for row in self.rows if isinstance(row, dict)]


def clean_study(random):
    """A ring of towns, in which every cell has a bearing on some service."""
    towns = TOWNS[: random.randint(4, 6)]
    ring = list(zip(towns, [*towns[1:], towns[0]], strict=True))
    items = [
        {"item": name, "unit": unit, "fit": random.randint(20, 50) * rate, "mdt_h": hours}
        for name, unit, rate, hours in (
            ("card", "piece", 100, 4),
            ("psu", "piece", 50, 6),
            ("amp", "piece", 30, 8),
            ("fibre", "km", 10, 12),
        )
    ]
    lines = [
        {"bom": bom, "item": item, "quantity": random.randint(1, 3), "redundancy": group}
        for bom, item, group in (
            ("hut", "card", None),
            ("hut", "psu", "1+1"),
            ("line", "amp", None),
            ("line", "card", None),
            ("line", "psu", "2+1"),
        )
    ]
    links = [
        {"link": f"L{n}", "from": a, "to": b, "length_km": random.randint(40, 400) / 2}
        | {"cable": "fibre", "bom": "line"}
        for n, (a, b) in enumerate(ring, 1)
    ]
    ends = {"from": towns[0], "to": towns[2]}
    ways = " > ".join(towns[:3]), " > ".join([towns[0], *towns[:1:-1]])
    services = [
        {"service": "S1", **ends, "protection": "1+1", "working": ways[0], "backup": ways[1]},
        {"service": "S2", **ends, "protection": "none", "working": ways[1], "target": "99.9 %"},
        {"service": "S3", **ends, "protection": "restoration", "target": "99.999 %"},
    ]
    risks = [{"risk": "duct", "members": f"L1; L{len(ring)}", "shared_km": 5, "cable": "fibre"}]
    nodes = [{"node": town, "bom": "hut"} for town in towns]
    sheets = (items, lines, nodes, links, risks, services)
    return [Table(kind, rows) for kind, rows in zip(SHEET_NAMES, sheets, strict=True)]


def reword(tables, random):
    """Give most headers another language's or another tool's word."""
    for table in tables:
        for key, title in table.titles.items():
            if key == title and key in WORDS and random.random() < 0.7:
                table.titles[key] = random.choice(WORDS[key])


def other_units(tables, random):
    """Use other units, named in the header, in a row under it, or in a column beside it."""
    for table in tables:
        where, units = random.choice(["header", "row", "column"]), {}
        for key in [key for key in OTHER_UNITS if table.titles.get(key) == key]:
            title, units[key], size = random.choice(OTHER_UNITS[key])
            table.titles[key] = f"{title} ({units[key]})" if where == "header" else title
            for row in table.data():
                row[key] *= size
                row[f"{key} unit"] = units[key]
            if where == "column":
                pairs = list(table.titles.items())
                pairs.insert(list(table.titles).index(key) + 1, (f"{key} unit", f"{title} unit"))
                table.titles = dict(pairs)
        if units and where == "row":
            table.under.insert(0, units)


def other_notation(tables, random):
    """Write routes, targets and members with other separators and words."""
    separator = random.choice(["-", " - ", ", ", "/", " → ", "->", "; ", " | ", " "])
    for row in (row for table in tables for row in table.data()):
        for key in row.keys() & {"working", "backup"}:
            row[key] = row[key].replace(" > ", separator)
        if row.get("target") == "99.999 %":
            row["target"] = random.choice(["five nines", "5 nines", "99,999%"])
        if "members" in row:
            row["members"] = row["members"].replace("; ", random.choice([", ", "\n", " + "]))


def shuffle_columns(tables, random):
    """Shuffle the columns, except where a column of units must stay beside its numbers."""
    for table in tables:
        if not any(key.endswith(" unit") for key in table.titles):
            table.titles = dict(random.sample(list(table.titles.items()), len(table.titles)))


def own_columns(tables, random):
    """Add a column of the planner's own notes to three tables."""
    for table in random.sample(tables, 3):
        table.titles["own"] = random.choice(["Owner", "Remarks", "Checked by", "Ordered"])
        for row in table.data():
            row["own"] = random.choice(["field team", "see drawing 12", None])


def name_boms_once(tables, random):
    """Name each BOM only once: on its first line, with dittos below, or as a heading."""
    (table,) = (table for table in tables if table.kind == "BOMs")
    style, rows, last = random.choice([None, '"', "ditto", "heading"]), [], None
    for row in table.data():
        first, last = row["bom"] != last, row["bom"]
        if first and style == "heading":
            rows.append({"bom": last})
        rows.append(row if first and style != "heading" else row | {"bom": style})
        if style == "heading":
            rows[-1]["bom"] = None
    table.rows, table.kind = rows, "BOMs once"


def a_sheet_for_each_bom(tables, random):
    """Move each BOM to a sheet that is named after it."""
    for table in [table for table in tables if table.kind == "BOMs"]:
        tables.remove(table)
        for name in dict.fromkeys(row["bom"] for row in table.data()):
            titles = {key: title for key, title in table.titles.items() if key != "bom"}
            rows = [row for row in table.data() if row["bom"] == name]
            tables.append(Table(random.choice([name, f"BOM {name}"]), rows, titles))


def headings_and_totals(tables, random):
    """Put a heading into some tables, and a total under the links."""
    for table in tables:
        if table.kind in ("Catalog", "Links", "Services", "Nodes"):
            table.rows.insert(random.randrange(len(table.rows)), ["Northern part"])
        if table.kind == "Links":
            label = random.choice(["Total", "Summe", "Ergebnis", "Somme"])
            table.rows.append({next(iter(table.titles)): label})


def number_the_columns(tables, random):
    """Put a row of 1, 2, 3 under the headers of two tables."""
    for table in random.sample(tables, 2):
        table.under.append({key: n for n, key in enumerate(table.titles, 1)})


def second_headers(tables, random):
    """Split some tables in two, each part with a header."""
    for table in [table for table in tables if table.kind in ("Links", "BOMs", "Catalog")]:
        if all(isinstance(row, dict) and len(row) > 1 for row in table.rows):
            cut = random.randrange(1, len(table.rows))
            second = Table(table.kind, table.rows[cut:], dict(table.titles), list(table.under))
            table.rows, second.title = table.rows[:cut], random.choice(["", "Second batch"])
            tables.insert(tables.index(table) + 1, second)


# In the order in which they can be combined.
CHANGES = [
    other_notation,
    other_units,
    reword,
    own_columns,
    shuffle_columns,
    name_boms_once,
    a_sheet_for_each_bom,
    headings_and_totals,
    number_the_columns,
    second_headers,
]


def sheets_of(tables, random=None):
    """Each sheet's rows of cells. With `random`, sheets are renamed, titled and put together."""
    sheets = {}
    for table in tables:
        rows = sheets.setdefault(table.kind.removesuffix(" once"), [])
        if rows:
            rows.append([])  # an empty row between two tables
        rows += table.cells()
    if random is None:
        return sheets
    if random.random() < 0.5:
        host, guest = random.sample([name for name in sheets if name in SHEET_NAMES], 2)
        lines = random.choice([[], [[guest]]]) + sheets.pop(guest)
        if random.random() < 0.5:
            sheets[host] += [[]] * random.randint(1, 2) + lines
        else:
            width = max(map(len, sheets[host])) + random.randint(1, 2)
            lines = [[]] * random.randint(0, 2) + lines
            left = sheets[host] + [[]] * len(lines)
            lines += [[]] * len(sheets[host])
            pairs = zip(left, lines, strict=True)
            sheets[host] = [a + [None] * (width - len(a)) + b for a, b in pairs]
    laid_out = {}
    for name, rows in sheets.items():
        if random.random() < 0.3:
            rows = [["Network plan, draft 3"], [], *rows]
        if random.random() < 0.2:
            rows = [[None, *row] for row in rows]
        laid_out[random.choice([name, *SHEET_NAMES.get(name, [])])] = rows
    return laid_out


def save(sheets, folder, form):
    """As xlsx, or as CSV files in a folder or a zip file, the way a spreadsheet program does."""
    if form == "xlsx":
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(folder / "study.xlsx")
        return folder / "study.xlsx"
    (folder / "study").mkdir()
    for name, rows in sheets.items():
        stream, width = io.StringIO(), max(map(len, rows))
        padded = (row + [None] * (width - len(row)) for row in rows)
        csv.writer(stream).writerows([_typed(cell) for cell in row] for row in padded)
        (folder / "study" / f"{name}.csv").write_text(stream.getvalue(), encoding="utf-8")
    if form == "folder":
        return folder / "study"
    with zipfile.ZipFile(folder / "study.zip", "w") as archive:
        for file in (folder / "study").iterdir():
            archive.write(file, f"study/{file.name}")
    return folder / "study.zip"


def _typed(cell):
    return f"{cell:.10f}" if isinstance(cell, float) else cell


def content(study):
    """All that was read, in an order that no layout changes."""

    def values(row):
        each = (getattr(row, column.attribute) for column in columns_of(type(row)))
        return [f"{value:.8g}" if isinstance(value, float) else str(value) for value in each]

    return {sheet.name: sorted(map(values, getattr(study, sheet.attribute))) for sheet in SHEETS}
