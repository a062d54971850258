"""Writing a set of files so that either all of them change or none does."""

from __future__ import annotations

import contextlib
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from symbolic_eco.errors import InputError


def check_folder(directory: str | os.PathLike[str]) -> Path:
    """`directory`, if files can be put there. Worth asking before a long computation."""
    if not isinstance(directory, str | os.PathLike) or not os.fspath(directory):
        raise InputError(f"the name of a folder is needed, not {directory!r}")
    folder = Path(directory).expanduser()
    existing = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
    if not existing.is_dir():
        raise InputError(f"cannot write to {folder}: {existing} is not a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"cannot write to {folder}: no permission for {existing}")
    return folder


def write_files(directory: str | os.PathLike[str], files: Mapping[str, bytes]) -> list[Path]:
    """Put each of `files` in `directory` under its name, and touch nothing else there."""
    folder = check_folder(directory)
    for name in files:
        if Path(name).name != name or name in ("", ".."):
            raise InputError(f"{name!r} is not a plain file name")
        if os.path.isdir(folder / name):
            raise InputError(f"cannot write {folder / name}: it is a folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # In the folder itself, because a rename is atomic only within one file system.
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as staging:
            _swap_in(folder, Path(staging), files)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror or error}") from None
    return [folder / name for name in files]


def _swap_in(folder: Path, staging: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        with open(staging / f"new-{name}", "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    with contextlib.ExitStack() as undo:
        for name in files:
            target, old = folder / name, staging / f"old-{name}"
            if os.path.lexists(target):
                _keep(target, old)
                undo.callback(os.replace, old, target)
            else:
                undo.callback(target.unlink, missing_ok=True)
            os.replace(staging / f"new-{name}", target)
        undo.pop_all()


def _keep(target: Path, old: Path) -> None:
    """A second link where the system has them, so that the name is never without a file."""
    try:
        os.link(target, old, follow_symlinks=False)
    except (OSError, NotImplementedError):
        os.replace(target, old)
