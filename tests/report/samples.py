"""A study, a logo and a reader that the tests of several formats use."""

import zipfile

from pypdf import PdfReader

import netavail
from tests.studies import FIBRE, service

# Names that look like formulas or markup, or that no sheet or file could have as they are.
AWKWARD_NAMES = [
    "=1+1",
    "@x",
    "<script>alert(1)</script>",
    "A/B:C",
    "x" * 40,
    "x" * 41,
    "北京到上海",
    "<r>x</r>",
    "it's",
]
ONE_PIXEL_PNG = bytes.fromhex(
    "89504e470d0a1a0a0000000d4948445200000001000000010802000000907753de"
    "0000000c49444154789c6360606000000004000127342f0a0000000049454e44ae426082"
)


def awkward_study():
    """Return a study with a service and a customer for each of the awkward names."""
    nodes = [{"node": name} for name in ("<b>", "=A1")]
    return netavail.from_frames(
        catalog=[FIBRE | {"item": "+cable"}],
        nodes=nodes,
        links=[
            {"link": "</script>", "from": "<b>", "to": "=A1", "length_km": 9, "cable": "+cable"}
        ],
        services=[
            service(name, "<b>", "=A1", customer=name, working="<b> > =A1", target="99.999 %")
            for name in AWKWARD_NAMES
        ],
        settings={"title": "=title & <i>"},
    )


def text_of(path):
    """Return all the text in a report. That of a workbook is its XML, so that nothing can hide."""
    if path.suffix == ".pdf":
        return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            return " ".join(book.read(name).decode(errors="ignore") for name in book.namelist())
    return path.read_text(encoding="utf-8")
