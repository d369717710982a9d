"""Every filled cell is read, passed over by a rule, or warned of."""

import re
import tempfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netavail
from netavail.formats.containers.books import read_book
from netavail.formats.containers.cells import address
from tests.formats.study.test_as_saved import workbook
from tests.formats.tables import layouts
from tests.studies import EXAMPLES, close, edit, errors, rows

FORMS = st.sampled_from(["xlsx", "folder", "zip"])
RANDOMS = st.randoms(use_true_random=True)
MANY = settings(max_examples=4 * settings().max_examples)


def loaded(sheets, form="xlsx"):
    """Return the study, or None if it is refused, and its problems. Each cell must count once."""
    with tempfile.TemporaryDirectory() as place:
        path = layouts.save(sheets, Path(place), form)
        try:
            study = netavail.load(path)
        except netavail.InputError as error:
            return None, error.problems
        counted = sum(a.read + a.passed_over + a.not_understood for a in study.accounts)
        assert counted == sum(grid.cell_count for grid in read_book(path).grids)
        return study, study.problems


def figures(study):
    table = rows(study).sort_index()
    return [*table.unavailability, *table.target_availability.fillna(0)]


def laid_out(random, changes):
    """Return a clean random study, and its sheets after these changes of layout."""
    tables = layouts.clean_study(random)
    clean, _ = loaded(layouts.sheets_of(tables))
    for change in layouts.CHANGES:
        if change in changes:
            change(tables, random)
    return clean, layouts.sheets_of(tables, random)


@MANY
@given(RANDOMS, st.sets(st.sampled_from(layouts.CHANGES), min_size=2), FORMS)
def test_ordinary_layouts_give_the_clean_result_and_no_warning(random, changes, form):
    clean, sheets = laid_out(random, changes)
    study, problems = loaded(sheets, form)
    assert not [str(p) for p in problems if p.severity != "note"], sheets
    assert figures(study) == close(figures(clean), 1e-8)


@MANY
@given(RANDOMS, st.sets(st.sampled_from(layouts.CHANGES)), FORMS)
def test_what_is_not_understood_is_named_with_its_place(random, changes, form):
    """Some headers become gibberish, or go. The result is clean, or the sheet is named."""
    clean, sheets = laid_out(random, changes)
    known = {*layouts.WORDS, *(word for words in layouts.WORDS.values() for word in words)}
    headers = [
        (name, row, place)
        for name, lines in sheets.items()
        for row in lines
        for place, cell in enumerate(row)
        if cell in known
    ]
    name, row, place = random.choice(headers)
    row[place] = random.choice([None, "Spalte 7", f"{row[place]} (old)", f"Max {row[place]}"])
    study, problems = loaded(sheets, form)
    if study is None or figures(study) != close(figures(clean), 1e-8):
        assert any(p.sheet == name for p in problems if p.severity != "note"), (name, sheets)


@MANY
@given(
    RANDOMS,
    st.sets(st.sampled_from(layouts.CHANGES)),
    st.sampled_from(
        ["hut", "amp", "Mainz", "L2", "Bonn > Mainz", "1+1", "99.95 %", "7 km", 7, "ok"]
    ),
    FORMS,
)
def test_a_value_in_any_empty_cell_is_read_or_reported(random, changes, value, form):
    _, sheets = laid_out(random, changes)
    before, _ = loaded(sheets, form)
    name = random.choice(list(sheets))
    width = max(map(len, sheets[name])) + 2
    lines = sheets[name] = [row + [None] * (width - len(row)) for row in [*sheets[name], [], []]]
    empty = [(r, c) for r, row in enumerate(lines) for c, cell in enumerate(row) if cell is None]
    row, column = random.choice(empty)
    lines[row][column] = value
    study, problems = loaded(sheets, form)
    if study and layouts.content(study) != layouts.content(before):
        return
    if any(problem.sheet == name and problem.severity != "note" for problem in problems):
        return
    # Only prose, a bare number, or what its row or sheet says already can go without a warning.
    said = lines[row].count(value) > 1 or name.endswith(str(value))
    assert value in (7, "ok") or said, (address(row, column), lines)
    old, new = ([a for a in each.accounts if a.sheet == name][0] for each in (before, study))
    assert new.passed_over + new.read == old.passed_over + old.read + 1


def test_the_examples_and_a_new_study_are_clean(command, tmp_path):
    command("new", tmp_path / "new.xlsx")
    command("new", tmp_path / "new")
    folders = [path.parent for path in EXAMPLES.glob("*/links.csv")]
    for path in (*folders, EXAMPLES / "backbone.xlsx", tmp_path / "new.xlsx", tmp_path / "new"):
        assert command("check", path, "--strict")[::2] == (0, "")


def test_check_ends_with_the_ledger(command, folder):
    (folder / "risks.csv").write_text(
        "Ducts of the west\nRisiko,members,shared_km,cable,Owner\nbridge,A-B; D-A,2,urban,city\n"
        "Note: more to come\nTotal,,2,,\n"
    )
    assert re.findall(r"(?m)^risks.csv.*(?:\n  .*)*", command("check", folder)[1]) == [
        "risks.csv: 8 cells read, 6 passed over\n"
        "  read: 1 row of Risks under row 2 ('Risiko' as risk, members, shared_km, cable)\n"
        "  passed over: the remark 'Note: more to come' (A4)\n"
        "  passed over: the total 'Total' (A5, C5)\n"
        "  passed over: unknown column 'Owner' (E2:E3)\n"
        "  passed over: the title 'Ducts of the west' (A1)"
    ]


@pytest.mark.parametrize(
    ("header", "value", "words"),
    [
        ("Extra", "express", "the name of a BOM"),
        ("Extra", "amp", "the name of an item"),
        ("Via", "H", "the name of a node"),
        ("Shares a duct with", "C-E", "the name of a link"),
        ("Detour", "A > D > C", "a route"),
        ("Config", "1+1", "a redundancy"),
        ("Promised", "99.99 %", "a target"),
        ("Slack (m)", "30", "a number under a unit"),
        ("Extra", "12 km", "a number with a unit"),
        ("Status", "planned", "says 'planned', but its row counts"),
        ("", "12", "it holds numbers"),
    ],
)
def test_an_unknown_column_with_a_clue_warns_until_it_is_marked_as_own(
    folder, two_rings, header, value, words
):
    edit(folder / "links.csv", "ring\nA-B,A,B,70,rural,line,West", f"ring,{header}\nX")
    edit(folder / "links.csv", "X", f"A-B,A,B,70,rural,line,West,{value}")
    (warning,) = netavail.load(folder).warnings
    assert words in warning and "links.csv, sheet links, cell H" in warning
    edit(folder / "links.csv", f"ring,{header}", f"ring,#{header}")
    assert (netavail.load(folder), netavail.load(folder).warnings) == (two_rings, ())


@pytest.mark.parametrize(
    ("header", "value"),
    [("Owner", "city"), ("Description", "A-B"), ("Fibres", "48"), ("Built in year", "2019")],
)
def test_a_column_of_mere_notes_gets_no_warning(folder, header, value):
    edit(folder / "links.csv", "ring\nA-B,A,B,70,rural,line,West", f"ring,{header}\nX")
    edit(folder / "links.csv", "X", f"A-B,A,B,70,rural,line,West,{value}")
    assert not netavail.load(folder).warnings


def test_a_second_sheet_of_links_would_be_phantom_diversity(folder, two_rings):
    (folder / "option B.csv").write_text("link,from,to,length_km,cable\nA-H,A,H,90,rural\n")
    study = netavail.load(folder)
    assert study == two_rings and "the study has that sheet already" in study.warnings[0]


def test_a_hidden_sheet_is_not_told_by_its_headers(folder):
    def hide(book):
        book["risks"].title = "draft"
        book["draft"].sheet_state = "hidden"

    study = netavail.load(workbook(folder, hide))
    assert not study.risks and any("looks like Risks, but is hidden" in w for w in study.warnings)


def test_a_value_hidden_under_a_merged_cell_gets_a_warning(folder):
    path = workbook(folder)
    book = openpyxl.load_workbook(path)
    book["links"].merged_cells.add("E2:E3")
    book["links"]["E3"] = "urban"
    book.save(path)
    (warning,) = netavail.load(path).warnings
    assert "cell E3: A value is not read: it lies hidden under a merged cell" in warning


def test_a_report_in_the_studys_folder_is_no_input(command, folder, two_rings):
    for _ in range(2):
        assert command("run", folder, "-o", folder / "results.csv")[::2] == (
            0,
            f"Wrote {folder / 'results.csv'}\n",
        )
    assert netavail.load(folder) == two_rings


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        ("nodes.csv", None, "Column 'Breite' is not read: reading it gives an error in nodes E2"),
        ("Gutschriften.csv", "below,credit\nsoon,10 %\n", "gives an error in Gutschriften A2"),
        ("photo.txt", "\x00\x01\x02 binary", "This file is not read"),
        ("credits.txt", "Ask sales about credits.\n", "its headers are not understood"),
    ],
)
def test_a_newly_known_name_does_not_close_a_study(folder, two_rings, file, text, words):
    if text is None:
        edit(folder / file, "transit_bom\nA,roadm,access,express", "transit_bom,Breite\nX")
        edit(folder / file, "X", "A,roadm,access,express,19 inch")
    else:
        (folder / file).write_text(text)
    study = netavail.load(folder)
    assert study == two_rings and words in study.warnings[0]


def test_errors_in_a_study_that_needs_its_new_words_stay_errors(folder):
    edit(folder / "links.csv", "link,from,to,length_km", "Strecke,Von,Nach,Länge (km)")
    edit(folder / "links.csv", ",70,", ",7o,")
    assert [problem.cell for problem in errors(netavail.load, folder)] == ["D2"]


@pytest.mark.parametrize(
    ("sheet", "old", "new"),
    [
        ("links", "from", "Kopfstelle"),
        ("links", "length_km", "Wie weit"),
        ("catalog", "mdt_h", "Wartezeit"),
        ("boms", "item", "Ding"),
    ],
)
def test_what_is_missing_is_said_with_the_headers_that_were_found(folder, sheet, old, new):
    edit(folder / f"{sheet}.csv", old, new)
    assert f"Found and not understood: '{new}'" in errors(netavail.load, folder)[0].remedy


def test_a_remedy_keeps_the_unit_that_was_written(folder):
    edit(folder / "services.csv", "max_km", "Reech (mi)")
    assert "Did you mean 'max (mi)'?" in netavail.load(folder).warnings[0]
    edit(folder / "services.csv", "Reech", "max")
    assert netavail.load(folder).service["restored within reach"].max_km == close(440 * 1.609344)


def test_one_fault_in_many_rows_is_one_message_that_names_them_all(folder):
    many = "".join(f"x{n},A,B,5,copper,,\n" for n in range(1000))
    edit(folder / "links.csv", "G-H north", f"{many}G-H north")
    (problem,) = (p for p in errors(netavail.load, folder) if p.sheet == "links")
    assert problem.cell == "E11" and "999 more cells: E12:E1010" in problem.message


def test_rows_whose_names_look_like_headers_are_read_as_data(folder):
    (folder / "links.csv").write_text(
        "link,from,to,bom\nLink,Site A,Site B,line\nSpan,Site B,Site Z,line\nx,Site Z,Site A,line\n"
    )
    for name in ("nodes", "risks", "services"):
        (folder / f"{name}.csv").unlink()
    assert list(netavail.load(folder).link) == ["Link", "Span", "x"]


def test_an_unfinished_row_is_no_heading(folder):
    edit(folder / "links.csv", "C-D,", "B-D,,,,,,\nC-D,")
    assert [problem.cell for problem in errors(netavail.load, folder)] == ["B4", "C4"]


def test_empty_cells_count_towards_no_limit(folder, two_rings, monkeypatch):
    monkeypatch.setattr("netavail.limits.CELLS", 200)
    monkeypatch.setattr("netavail.limits.ROWS", 20)
    lines = (folder / "links.csv").read_text().splitlines()
    (folder / "links.csv").write_text("".join(f"{line}{',' * 3000}\n\n\n" for line in lines))

    def styled(book):
        for row in range(20, 400):
            book["links"].cell(row, 3000).number_format = "0.0"

    assert netavail.load(folder) == two_rings == netavail.load(workbook(folder, styled))
