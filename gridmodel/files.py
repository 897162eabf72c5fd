"""Writing a file whole or not at all."""

import contextlib
import os
import uuid
from collections.abc import Iterator
from pathlib import Path

from gridmodel.errors import InputError


@contextlib.contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place only if the block succeeds."""
    check_writable(path)
    scratch = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        yield scratch
        scratch.replace(path)
    except PermissionError as error:
        raise InputError(
            f"{path}: cannot be written. If it is open in Excel, close it; otherwise choose a folder you may write in."
        ) from error
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror or error}). Choose another place.") from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def check_writable(path: Path, source: Path | None = None) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    try:
        exists, is_folder, has_folder = path.exists(), path.is_dir(), path.parent.is_dir()
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another name.") from error
    if not has_folder:
        raise InputError(f"{path}: the folder {path.parent} does not exist. Create it, or choose another.")
    if is_folder:
        raise InputError(f"{path}: is a folder. Give a file name.")
    if exists and source is not None and source.exists() and path.samefile(source):
        raise InputError(f"{path}: is the input file, which is never replaced. Choose another name.")
    # Only Windows locks an open file. Elsewhere Excel and LibreOffice leave an owner file beside it.
    for owner in (f"~${path.name}", f".~lock.{path.name}#"):
        if exists and os.path.lexists(path.with_name(owner)):
            raise InputError(f"{path}: is open in Excel or LibreOffice. Close it (or, if it is not, delete {owner}).")


def unused_path(path: Path) -> Path:
    """`path`, numbered if it exists."""
    candidate, number = path, 1
    while candidate.exists():
        number += 1
        candidate = path.with_stem(f"{path.stem}-{number}")
    return candidate
