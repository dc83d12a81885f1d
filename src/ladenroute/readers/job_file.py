"""Job files: a zip with the options, the network, and the files that the options name."""

import re
import zipfile
from collections import Counter
from pathlib import Path
from typing import Any

from ladenroute.model import limits
from ladenroute.model.errors import InputError, at_place, shown
from ladenroute.model.job_files import (
    CONTENTS,
    FILE_OPTIONS,
    LIST_OPTIONS,
    MOST_FILES,
    MOST_PLANS,
    NETWORK,
    PLANS,
    ROUTE,
    KeptPlan,
    as_file_name,
    check_no_paths,
)
from ladenroute.model.option_values import as_list
from ladenroute.model.versions import JOB_FORMAT
from ladenroute.readers.files import unpack_to, unpacked
from ladenroute.readers.nested import parse_json
from ladenroute.readers.text import decode

_CURE = "Save the job again."
_OF_A_PLAN = re.compile(rf"{PLANS}/([1-9][0-9]{{0,5}})/(.*)", re.DOTALL)
_LISTED = re.compile(rf"((?:{'|'.join(LIST_OPTIONS)})/[1-9][0-9]{{0,2}})/(.*)", re.DOTALL)


def is_job_file(path: Path) -> bool:
    """False for a pipe, which stays unread, and for damage, which the other readers report."""
    try:
        return path.is_file() and CONTENTS in _members(path)
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def unpack_job(
    path: Path, folder: Path
) -> tuple[Path | None, str | None, dict[str, Any], tuple[KeptPlan, ...]]:
    """Return the network's file in that folder or else its place, the options and the plans."""
    if not is_job_file(path):
        raise InputError(f"{path} is no job file. Give one that was saved from the planner.")
    content = parse_json(decode(_contents(path), str(path), None), _CURE)
    with at_place(str(path)):
        place, options, named = _parse(content)
        targets = _targets(_members(path), folder)
        files = {role: targets.get(f"{role}/{name}") for role, name in named.items()}
        if None in files.values() or (NETWORK in files) == (place is not None):
            raise InputError(f"it lacks a file that it names, or its network. {_CURE}")
        plans = _plans(content.get("plans", []), targets)
    try:
        unpack_to(path, targets)
    except OSError as error:
        raise InputError(f"{path} cannot be unpacked into {folder}: {error.strerror}.") from None
    return files.pop(NETWORK, None), place, _with_files(options, files), plans


def _members(path: Path) -> list[str]:
    with zipfile.ZipFile(path) as archive:
        return archive.namelist()


def _contents(path: Path) -> bytes:
    content = bytearray()
    for member, chunk in unpacked(path, limits.MOST_MAP_BYTES):
        if member == CONTENTS:
            content += chunk
            limits.check_size(len(content), limits.MOST_TEXT_BYTES, f"{path}, unpacked,")
        elif content:
            break
    return bytes(content)


def _parse(content: Any) -> tuple[str | None, dict[str, Any], dict[str, Any]]:
    version = content.get("format_version") if isinstance(content, dict) else None
    if type(version) is not int or not 1 <= version <= JOB_FORMAT:
        raise InputError(
            f"it has format version {shown(version)}, and this release reads up to {JOB_FORMAT}. "
            "Upgrade ladenroute."
        )
    place, options, files = content.get("place"), content.get("options"), content.get("files")
    if not (
        isinstance(place, str | None) and isinstance(options, dict) and isinstance(files, dict)
    ):
        raise InputError(f'its "place", "options" or "files" are damaged. {_CURE}')
    check_no_paths(options)
    return place, options, files


def _plans(listed: Any, targets: dict[str, Path]) -> tuple[KeptPlan, ...]:
    damaged, plans = InputError(f'its "plans" are damaged. {_CURE}'), []
    if not (isinstance(listed, list) and all(isinstance(one, dict) for one in listed)):
        raise damaged
    for number, one in enumerate(listed, 1):
        options, named = one.get("options"), one.get("files")
        if not (isinstance(options, dict) and isinstance(named, dict)):
            raise damaged
        check_no_paths(options)
        files = {role: targets.get(str(member)) for role, member in named.items()}
        route = targets.get(f"{PLANS}/{number}/{ROUTE}")
        if not (route and all(_lies_in(file, role) for role, file in files.items())):
            raise damaged
        options = _with_files(options, files)
        plans.append(KeptPlan(name=one.get("name"), options=options, route=route))
    return tuple(plans)


def _lies_in(file: Path | None, role: str) -> bool:
    return file is not None and file.parent.as_posix().endswith(f"/{role}")


def _with_files(options: dict[str, Any], files: dict[str, Any]) -> dict[str, Any]:
    """The files of "today/1", "today/2" and so on join that option's list."""
    options = dict(options)
    for role, file in files.items():
        name, _, number = role.partition("/")
        options[name] = [*as_list(options.get(name) or [], name), file] if number else file
    return options


def _targets(members: list[str], folder: Path) -> dict[str, Path]:
    """Where each member goes. Any that is not in one of the known folders stays packed."""
    targets, counts = {}, Counter[Path]()
    for member in members:
        own, rest = folder, member
        if (plan := _OF_A_PLAN.fullmatch(member)) and int(plan[1]) <= MOST_PLANS:
            own, rest = folder / PLANS / plan[1], plan[2]
        role, _, name = rest.partition("/")
        if listed := _LISTED.fullmatch(rest):
            targets[member] = own / listed[1] / as_file_name(listed[2])
            counts[own / listed[1]] += 1
        elif name and role in (NETWORK, *FILE_OPTIONS):
            targets[member] = own / role / as_file_name(name)
            counts[own] += 1
        elif plan and rest == ROUTE:
            targets[member] = own / ROUTE
    if max(counts.values(), default=0) > MOST_FILES:
        raise InputError(f"it holds more than {MOST_FILES} files, which is the limit. {_CURE}")
    return targets
