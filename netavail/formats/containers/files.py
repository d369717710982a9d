"""Reading files within limits, and writing them whole or not at all."""

import errno
import os
import shutil
import signal
import stat
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from uuid import uuid4

from netavail import limits
from netavail.model.problem import input_error, limit_error

_allowed: ContextVar[list[Path] | None] = ContextVar("allowed", default=None)
_DRAFT = ".netavail-"
_STOPS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


class WriteError(OSError):
    """A file could not be written. Whatever was there before is still whole."""


@contextmanager
def reading_within(*folders: Path) -> Iterator[None]:
    """For a study from somebody else, whose settings could name any file."""
    before = _allowed.set([folder.resolve() for folder in folders])
    try:
        yield
    finally:
        _allowed.reset(before)


def check_allowed(path: Path) -> None:
    """By its name alone: even to look at a path on the network would send a password there."""
    folders, whole = _allowed.get(), Path(os.path.abspath(path))
    if folders is not None and not any(whole.is_relative_to(folder) for folder in folders):
        remedy = "Drop it in together with the study, and name it without a folder."
        raise input_error(
            "This file did not come with the study, and is not read.", remedy, str(path)
        )


def read_bytes(path: Path) -> bytes:
    check_allowed(path)
    try:
        if not path.is_file():
            what = "This is not a file." if path.exists() else "There is no such file or folder."
            raise input_error(what, "Check the path.", str(path))
        if path.stat().st_size > limits.FILE_BYTES:
            raise limit_error(str(path), "bytes", limits.FILE_BYTES)
        return path.read_bytes()
    except OSError as error:
        remedy = "Check the path and your rights to it."
        raise input_error(f"It cannot be read: {error.strerror}.", remedy, str(path)) from None


def check_whole(folder: Path) -> None:
    """A power cut in `write_folder` could leave a study without some of its sheets."""
    for old in folder.glob(f"{_DRAFT}*/old"):
        remedy = (
            f"Move the files in {old} back into it, or write it anew; then delete {old.parent}."
        )
        raise input_error(
            "Its replacement was cut short, so it may not be whole.", remedy, str(folder)
        )


def check_writable(path: Path) -> None:
    """Replacing a file needs no right to it, so the system would not refuse."""
    if os.path.exists(path) and not path.stat().st_mode & stat.S_IWUSR:
        raise WriteError(f"{path} is read-only. Choose another name, or allow writing to it.")


def _failure(path: Path, error: OSError) -> WriteError:
    remedy = {
        errno.EACCES: "If it is open in Excel, close it. Or choose another name.",
        errno.ENOSPC: "Free some space.",
        errno.ENOENT: "Create its folder first.",
    }.get(error.errno or 0, "Choose another name or place.")
    return WriteError(f"{path} could not be written: {error.strerror or error}. {remedy}")


@contextmanager
def _undisturbed() -> Iterator[None]:
    """Ctrl-C and the like wait until the end. Only the main thread is ever interrupted."""
    waiting: list[int] = []
    usual = {}
    try:
        if threading.current_thread() is threading.main_thread():
            for stop in _STOPS:
                if (handler := signal.getsignal(stop)) is not None:
                    usual[stop] = handler
                    signal.signal(stop, lambda number, _: waiting.append(number))
        yield
    finally:
        for stop, handler in usual.items():
            signal.signal(stop, handler)
        for number in waiting[:1]:
            signal.raise_signal(number)


def _draft_in(folder: Path) -> Path:
    return folder / f"{_DRAFT}{uuid4().hex[:12]}"


def _write(draft: Path, content: bytes, like: Path) -> None:
    with draft.open("xb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    if like.is_file():
        shutil.copymode(like, draft)


def write_file(path: Path, content: bytes) -> None:
    write_files({path: content})


def write_files(files: Mapping[Path, bytes]) -> None:
    """None is put in place until all are written. The first is the likeliest to be held open."""
    for path in files:
        check_writable(path)
    targets = {path: Path(os.path.realpath(path)) for path in files}  # a link stays one
    drafts = {path: _draft_in(target.parent) for path, target in targets.items()}
    try:
        with _undisturbed():
            try:
                for path, content in files.items():
                    _write(drafts[path], content, targets[path])
                for path in files:
                    os.replace(drafts[path], targets[path])
            finally:
                for draft in drafts.values():
                    draft.unlink(missing_ok=True)
    except OSError as error:
        raise _failure(path, error) from None


def write_folder(
    path: Path, files: Mapping[str, bytes], removed: Iterable[Path] = (), aside: Iterable[Path] = ()
) -> None:
    """Put the files into a folder, take some out and rename others to .old; or change nothing."""
    leaving = {*removed, *(path / name for name in files if (path / name).is_file())}
    draft, aside = _draft_in(path), list(aside)
    for each in (path, *leaving, *aside):
        check_writable(each)
    moves = [(file, _unused_name(file)) for file in aside]
    moves += [(file, draft / "old" / file.name) for file in sorted(leaving)]
    moves += [(draft / name, path / name) for name in files]
    try:
        with _undisturbed():
            _replace(path, draft, files, moves)
    except OSError as error:
        raise _failure(path, error) from None


def _replace(
    path: Path, draft: Path, files: Mapping[str, bytes], moves: list[tuple[Path, Path]]
) -> None:
    created = not os.path.exists(path)
    begun: list[tuple[Path, Path]] = []
    try:
        path.mkdir(exist_ok=True)
        draft.mkdir()
        for name, content in files.items():
            _write(draft / name, content, path / name)
        (draft / "old").mkdir()
        for move in moves:
            begun.append(move)
            os.replace(*move)
    except BaseException:
        # If this fails too, the old files stay in the draft, where `check_whole` finds them.
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                os.replace(target, source)
        shutil.rmtree(path if created else draft, ignore_errors=True)
        raise
    try:
        shutil.rmtree(draft, ignore_errors=True)
    except BaseException:
        shutil.rmtree(draft, ignore_errors=True)
        raise


def _unused_name(file: Path) -> Path:
    while os.path.lexists(file):
        file = file.with_name(f"{file.name}.old")
    return file
