"""What is not read, but shows by its words that it would change a result."""

import openpyxl
import pytest

import netavail
from tests.studies import close, errors

CATALOG = "item,fit,mdt_h,unit\namp,2000,8,piece\nduct,300,12,km"
BOMS = "bom,item,quantity\nline,amp,2"
LINKS = "link,from,to,length_km,cable,bom\nL1,Ulm,Bonn,100,duct,line\nL2,Bonn,Kiel,90,duct,line"
SERVICES = "service,from,to\ns,Ulm,Kiel"
MORE_LINKS = "link,from,to,length_km,cable,bom\nL3,Ulm,Kiel,70,duct,line"
YEAR = {"observed_from": "2024-01-01", "observed_to": "2025-01-01", "units": 100}


def with_column(table, *cells):
    return "\n".join(f"{row},{cell}" for row, cell in zip(table.split("\n"), cells, strict=True))


def book(tmp_path, hidden="", **sheets):
    workbook = openpyxl.Workbook()
    sheets = {"Catalog": CATALOG, "BOMs": BOMS, "Links": LINKS, "Services": SERVICES} | sheets
    for name, text in sheets.items():
        sheet = workbook.create_sheet(name)
        sheet.sheet_state = "hidden" if name == hidden else "visible"
        for row in text.split("\n"):
            sheet.append([int(c) if c.isdigit() else c or None for c in row.split(",")])
    workbook.save(tmp_path / "study.xlsx")
    return tmp_path / "study.xlsx"


@pytest.mark.parametrize(
    "sheets, words",
    [
        ({"Links": f"{LINKS}\n\nDecommissioned\n{MORE_LINKS}"}, "count as in service"),
        ({"Links": f"{LINKS}\n\nOption B\n{MORE_LINKS}"}, "count as in service"),
        ({"Links": with_column(LINKS, "Status", "Live", "Not in service")}, "its row counts"),
        ({"Links": with_column(LINKS, "Status", "Live", "Mothballed")}, "its row counts"),
        ({"Links": with_column(LINKS, "In service", "yes", "no")}, "its row counts"),
        ({"Links": with_column(LINKS, "Remarks", "", "planned for 2028")}, "its row counts"),
        ({"Links": with_column(LINKS, "Shared duct", "D7", "D7")}, "count as independent"),
        ({"BOMs": f"{BOMS}\n\nNew\n{BOMS}"}, "both count"),
        ({"BOMs": with_column(BOMS, "Required", "1")}, "how many units count"),
        ({"BOMs": with_column(BOMS, "Remarks", "1+1 protected")}, "speaks of redundancy"),
        ({"Services": with_column(SERVICES, "Protected", "yes")}, "speaks of protection"),
        ({"Services": with_column(SERVICES, "Diversity", "Diverse")}, "speaks of protection"),
        ({"Order": "item,qty,Sum\namp,2,10\namp,1,5\nTotal,3,15"}, "looks like a BOM"),
    ],
)
def test_unread_words_that_would_change_a_figure_get_a_warning(tmp_path, sheets, words):
    assert any(words in warning for warning in netavail.load(book(tmp_path, **sheets)).warnings)


def test_a_status_that_says_in_service_needs_no_warning(tmp_path):
    links = with_column(LINKS, "Status", "Live", "In service")
    assert not netavail.load(book(tmp_path, Links=links)).warnings


def test_a_hidden_sheet_is_not_read_after_saving_either(tmp_path):
    study = netavail.load(book(tmp_path, "Old", Old="bom,item,quantity\nold,amp,9"))
    netavail.save(study, tmp_path / "saved.xlsx")
    assert netavail.load(tmp_path / "saved.xlsx").boms == study.boms


def estimated(tmp_path, text):
    (tmp_path / "log.csv").write_text(text)
    return netavail.estimate(tmp_path / "log.csv", **YEAR)


@pytest.mark.parametrize(
    "text, hours",
    [
        ("Opened,Fixed,Closed\n2024-03-14 08:00,2024-03-14 12:00,2024-03-21 12:00", 4),
        ("Opened,Outage start,Outage end\n2024-03-14 09:00,2024-03-14 08:00,2024-03-14 12:00", 4),
        ("start,end\n2024-03-31 01:00 CET,2024-03-31 08:00 CEST", 6),
        ("start,Duration\n2024-03-14 08:00,1M 2d 3h", 730 + 51),
        ("start,end\n2024-12-31 00:00,9999-12-31 00:00", 24),
    ],
)
def test_a_ticket_lasts_from_its_best_start_to_its_best_end(tmp_path, text, hours):
    assert estimated(tmp_path, text).items.mdt_h[0] == close(hours)


@pytest.mark.parametrize(
    "text, words",
    [
        ("item,Failures,Down time (h)\namp,7,35", "each row counts as one failure"),
        ("item,duration_h,Type\namp,4,Planned work", "count as failures"),
        ("start,end,Back at\n2024-03-14,2024-03-15,02:00", "it holds times"),
        ("item,duration_h,Quantity\namp,4,1", "not the option"),
    ],
)
def test_a_column_that_would_change_an_estimate_gets_a_warning(tmp_path, text, words):
    assert any(words in warning for warning in estimated(tmp_path, text).warnings)


def test_headers_in_two_time_zones_are_refused(tmp_path):
    text = "Start (UTC),End (CET)\n2024-03-14 08:00,2024-03-14 13:00"
    assert "time zones" in str(errors(estimated, tmp_path, text))
