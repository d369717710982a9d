"""From a path to its grids. A file's kind is told by its content, not its name."""

import io
from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from zipfile import ZipFile, ZipInfo

from netavail import limits
from netavail.formats.containers.cells import Grid
from netavail.formats.containers.delimited import ENDINGS, read_delimited
from netavail.formats.containers.files import check_whole, read_bytes
from netavail.formats.containers.ods import read_ods
from netavail.formats.containers.xls import read_xls
from netavail.formats.containers.xlsx import index_of, read_xlsx
from netavail.model.problem import InputError, Problem, input_error, limit_error
from netavail.model.study import Source

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
_SAVE_AGAIN = "Open it in your spreadsheet program and save it as .xlsx."


class Book(NamedTuple):
    """A file of a folder that cannot be read is an empty grid, with the error as its problem."""

    grids: list[Grid]
    sources: list[Source]


def is_workbook(data: bytes) -> bool:
    """Or a zipped folder of CSV files."""
    return data.startswith((_ZIP, _OLE))


def files_in(folder: Path, endings: tuple[str, ...] = ENDINGS) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise input_error(f"It cannot be read: {error.strerror}.", "", str(folder)) from None
    return [file for file in files if _is_listed(file.name, endings) and file.is_file()]


def _is_listed(name: str, endings: tuple[str, ...]) -> bool:
    return name.lower().endswith(endings) and name[0] not in ".~"


def read_book(path: Path, code_page: str | None = None) -> Book:
    if not path.is_dir():
        data = read_bytes(path)
        source = Source(str(path), sha256(data).hexdigest())
        return Book(_read_grids(data, path, code_page), [source])
    check_whole(path)
    book = Book([], [])
    for file in files_in(path):
        try:
            one = read_book(file, code_page)
        except InputError as error:
            one = Book([_failed(file, error)], [])
        book.grids.extend(one.grids)
        book.sources.extend(one.sources)
    return book


def _failed(file: Path, error: InputError) -> Grid:
    return Grid(str(file), file.stem, problems=list(error.problems))


def _read_grids(data: bytes, path: Path, code_page: str | None) -> list[Grid]:
    file = str(path)
    if not is_workbook(data):
        if path.suffix.lower() in WORKBOOK_ENDINGS:
            raise input_error("This is not a workbook, whatever its name says.", _SAVE_AGAIN, file)
        return [read_delimited(data, path, code_page)]
    encrypted = input_error("This workbook is encrypted.", "Save a copy without a password.", file)
    if data.startswith(_OLE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise encrypted
    try:
        return read_xls(data, file) if data.startswith(_OLE) else _unzipped(data, path, code_page)
    except InputError:
        raise
    except Exception as error:  # damaged files make the libraries raise anything at all
        if "encrypted" in str(error):
            raise encrypted from None
        message = "This workbook is damaged, or is another kind of file."
        raise input_error(message, _SAVE_AGAIN, file) from error


def _unzipped(data: bytes, path: Path, code_page: str | None) -> list[Grid]:
    file, archive = str(path), ZipFile(io.BytesIO(data))
    # ZipFile never unpacks more of a member than it declares.
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise limit_error(file, "bytes when unpacked", limits.UNPACKED_BYTES)
    names, manifest = archive.namelist(), "META-INF/manifest.xml"
    if manifest in names and b"encryption-data" in archive.read(manifest):
        raise ValueError("encrypted")
    if "content.xml" in names:
        return read_ods(archive, file)
    if index := index_of(archive, file):
        return read_xlsx(archive, index, file)
    if any(_is_listed(PurePosixPath(name).name, ENDINGS) for name in names):
        return list(_zipped_folder(archive, path, code_page))
    raise input_error("This is not a workbook that can be read.", _SAVE_AGAIN, file)


def _zipped_folder(archive: ZipFile, path: Path, code_page: str | None) -> Iterator[Grid]:
    def name_of(member: ZipInfo) -> str:
        return member.filename.replace("\\", "/").strip("/")

    for member in sorted(archive.infolist(), key=name_of):
        file = path / name_of(member)
        if _is_listed(file.name, WORKBOOK_ENDINGS):
            problem = Problem("It is inside a zip file.", "Unpack it.", str(file))
            yield Grid(str(file), file.stem, problems=[problem])
        elif _is_listed(file.name, ENDINGS):
            try:
                yield read_delimited(archive.read(member), file, code_page)
            except InputError as error:
                yield _failed(file, error)
