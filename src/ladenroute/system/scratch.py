"""Temporary folders that a later run clears away if their own run is killed.

A run holds a lock on a file in each of its folders. The system lifts that lock when the process
ends, however it ends, so a folder whose lock can be taken has been abandoned.
"""

import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_NAME = ".ladenroute-{}.tmp"
_LOCK, _WORK, _SET_ASIDE, _COMMITTED = "lock", "work", "set-aside", "committed"


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """Yield an empty folder under `parent`, or else under the system's temporary folder.

    What killed runs have left there is cleared first.
    """
    # A draft of an output must inherit its folder's permissions, which 0o700 stops on Windows.
    parent, mode = (parent, 0o777) if parent else (Path(tempfile.gettempdir()), 0o700)
    root = parent / _NAME.format(secrets.token_hex(6))
    root.mkdir(mode)
    try:
        with (root / _LOCK).open("wb", buffering=0) as lock:
            if take_lock(lock):
                lock.write(b"1")  # Until then, no other run tries the lock.
            for other in parent.glob(_NAME.format("*")):
                if other != root:
                    _clear_if_abandoned(other, owner=root.stat().st_uid)
            try:
                (root / _WORK).mkdir()
                yield root / _WORK
            finally:
                _empty(root)
    finally:
        _remove_if_emptied(root)


def place_to_set_aside(folder: Path, name: str) -> Path:
    """Where the file of this name in a scratch folder's `parent` may wait to be replaced.

    If nothing has taken its name when the scratch folder is cleared, it is put back.
    """
    (aside := folder.with_name(_SET_ASIDE)).mkdir(exist_ok=True)
    return aside / name


@contextmanager
def committed(folder: Path) -> Iterator[None]:
    """If the run is killed in this block, the scratch folder's files still go to its `parent`."""
    (mark := folder.with_name(_COMMITTED)).touch()
    try:
        yield
    finally:
        mark.unlink()


def take_lock(lock: BinaryIO, *, without_locks: bool = False) -> bool:
    """Whether the lock was free. A disk that has no locks gives `without_locks`."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        return without_locks
    return True


def _clear_if_abandoned(root: Path, owner: int) -> None:
    with suppress(OSError):
        if root.is_symlink() or root.stat().st_uid != owner or not (root / _LOCK).stat().st_size:
            return
        with (root / _LOCK).open("r+b") as lock:
            if not take_lock(lock):
                return
            _empty(root)
        _remove_if_emptied(root)


def _empty(root: Path) -> None:
    """Delete all but the lock, unless a file that belongs in the parent cannot be moved there."""
    with suppress(OSError):
        for name in (_WORK, _SET_ASIDE) if (root / _COMMITTED).exists() else (_SET_ASIDE,):
            for file in list((root / name).glob("*")):
                if not os.path.lexists(target := root.with_name(file.name)):
                    file.rename(target)
        (root / _COMMITTED).unlink(missing_ok=True)
        for name in (_WORK, _SET_ASIDE):
            shutil.rmtree(root / name, ignore_errors=True)


def _remove_if_emptied(root: Path) -> None:
    """The lock goes last, so that a later run can finish what cannot be deleted yet."""
    with suppress(OSError):
        if all(one.name == _LOCK for one in root.iterdir()):
            (root / _LOCK).unlink(missing_ok=True)
            root.rmdir()
