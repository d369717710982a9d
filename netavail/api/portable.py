"""Saving a study so that it can be moved to another computer."""

from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from netavail.formats.study.writer import file_settings_for_copy, pages_with_own_sheets, save_pages
from netavail.model.study import Study

_FILE_SETTINGS = ("logo", "geometry")
_SHAPEFILE_COMPANIONS = (".dbf", ".prj")


def save_portable(study: Study, folder: Path, name: str) -> Path:
    """Write a study into a folder, and return the one file that holds all of it.

    That is a workbook. If the study names a route file or a logo, it is a zip file with those too.

    The app offers this file as a download.
    """
    workbook = folder / f"{name}.xlsx"
    # The logo and the route file, where the study has them, by the names of their settings.
    file_of_setting = {
        setting: folder / file
        for setting, file in file_settings_for_copy(study, workbook).items()
        if file
    }
    # In the zip file they lie beside the workbook, which therefore names them with no folder.
    file_names: dict[str, str | None] = dict.fromkeys(_FILE_SETTINGS)
    file_names |= {setting: file.name for setting, file in file_of_setting.items()}
    # The "own sheets" are those that the planner keeps in the workbook and netavail does not read.
    save_pages(pages_with_own_sheets(study, file_names), workbook, overwrite=False)
    if not file_of_setting:
        return workbook
    archive_path = folder / f"{name}.zip"
    with ZipFile(archive_path, "w", ZIP_DEFLATED) as archive:
        archive.write(workbook, workbook.name)
        for named_file in file_of_setting.values():
            for file in _with_companions(named_file):
                archive.write(file, file.name)
    return archive_path


def _with_companions(file: Path) -> list[Path]:
    """Return a file, and for a shapefile also the files that belong to it."""
    if file.suffix != ".shp":
        return [file]
    companions = (file.with_suffix(ending) for ending in _SHAPEFILE_COMPANIONS)
    return [file, *filter(Path.exists, companions)]
