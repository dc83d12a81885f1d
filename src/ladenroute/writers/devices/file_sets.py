"""The numbered files of one output: their names, and what becomes of an earlier run's."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from ladenroute.model.errors import InputError, log
from ladenroute.system.files import (
    ensure_not_input,
    ensure_writable,
    folded,
    is_same_file,
    replace_files,
)

_ENDING = r"(-round-[^-.]+(-[^-.]+)?)?(-leg-\d+)?(-\d+)?"
# A plain GPX has no mark, but its creator and its title say as much.
_OURS = re.compile(rb'ladenroute (part|whole)|creator="ladenroute"')
_PART = re.compile(rb"ladenroute part|<metadata><name>(\d+/\d+|Round \d+:|Leg \d+:) ")
_HEAD = 200


def padded(number: int, most: int) -> str:
    return str(number).zfill(len(str(most)))


def ending_of(
    round_of: tuple[int, int], leg: str = "", part_of: tuple[int, int] = (1, 1), *, key: str = ""
) -> str:
    """Return an ending such as "-round-1-leg-07-2". Each pair is a number and the count.

    A round's `key`, such as "Mon-North", takes the place of its number.
    """
    ending = f"-round-{key or padded(*round_of)}" if round_of[1] > 1 else ""
    ending += f"-leg-{leg}" if leg else ""
    return ending + (f"-{padded(*part_of)}" if part_of[1] > 1 else "")


def mark_of(ending: str) -> str:
    """Return the text near a file's start by which a later run knows the file as its own."""
    return "ladenroute part" if ending else "ladenroute whole"


def write_set(
    by_ending: Mapping[str, str | bytes], path: Path, extension: str, *inputs: Path
) -> list[Path]:
    """Write one output's files. An earlier plan's are renamed, so that no driver gets one."""
    stem, extension = path.name[: -len(extension)], path.name[-len(extension) :]
    files = {path.with_name(stem + end + extension): text for end, text in by_ending.items()}
    for target in files.keys() - {path}:
        ensure_not_input(target, *inputs)
        with suppress(OSError):  # Writing it will say what is wrong with the name.
            if target.is_file() and not _OURS.search(_head(target)):
                raise InputError(
                    f"{path} needs the name {target}, which another program's file has. "
                    "Move that, or choose another name."
                )
    ensure_writable(path)  # This also brings back the files that a killed run had set aside.
    others = set(_family_of(path, stem, extension)) - files.keys()
    stale = sorted(one for one in others if _is_left_over(one, path))
    for one in stale:
        ensure_not_input(one, *inputs)
    renames = {one: _old_name(one) for one in stale}
    replace_files(files, renames)
    if stale:
        more = f", and {len(stale) - 1:,} more likewise" if stale[1:] else ""
        log.warning(
            "%s is left from an earlier route, so it is now %s%s.",
            *(stale[0], renames[stale[0]].name, more),
        )
    return list(files)


def _family_of(path: Path, stem: str, extension: str) -> Iterator[Path]:
    """The files that have one of this output's names, spelt as the output spells them.

    Only the disk can tell whether Day-round-1.gpx belongs to day.gpx.
    """
    family = re.compile(re.escape(folded(stem)) + f"({_ENDING})" + re.escape(folded(extension)))
    for one in path.parent.glob("*"):
        if found := family.fullmatch(folded(one.name)):
            # A round's name keeps its own spelling.
            parts = one.name[: -len(extension)].rsplit("-", found[1].count("-"))[1:]
            respelt = path.with_name("-".join((stem, *parts)) + extension)
            if is_same_file(one, respelt):
                yield respelt


def _is_left_over(file: Path, path: Path) -> bool:
    """Whether an earlier run wrote it for this output. A whole day-2.gpx is no part of day.gpx."""
    head = _head(file)
    return bool(_OURS.search(head) and (file == path or _PART.search(head)))


def _head(path: Path) -> bytes:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(_HEAD)
    return b""


def _old_name(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.old{number or ''}") for number in count())
    return next(name for name in names if not name.exists())
