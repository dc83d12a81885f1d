"""Job files: a zip with the options, the network, and the files that the options name."""

import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from ladenroute.model.errors import InputError, shown
from ladenroute.model.job_files import (
    CONTENTS,
    FILE_OPTIONS,
    LIST_OPTIONS,
    MOST_LISTED,
    MOST_PLANS,
    NETWORK,
    PLANS,
    ROUTE,
    KeptPlan,
    as_file_name,
    check_no_paths,
)
from ladenroute.model.option_values import as_heights, is_own_addresses
from ladenroute.model.vehicle import Vehicle
from ladenroute.model.versions import JOB_FORMAT
from ladenroute.system.files import companions_of, ensure_not_input, replace_file


def write_job(
    path: Path,
    network: Path | None,
    place: str | None,
    given: Mapping[str, Any],
    plans: Sequence[KeptPlan] = (),
) -> None:
    if len(plans) > MOST_PLANS:
        raise InputError(f"A job holds at most {MOST_PLANS} plans. Leave some out.")
    files, options = _files_and_options(given)
    files = ({NETWORK: [network]} if network else {}) | files
    # Where each option's files lie. Those that several plans use are packed once.
    folders = {(role, tuple(some)): role for role, some in files.items()}
    routes, listed = {}, []
    for number, plan in enumerate(plans, 1):
        own, plain = _files_and_options(plan.options)
        members = {}
        for role, some in own.items():
            folder = folders.setdefault((role, tuple(some)), f"{PLANS}/{number}/{role}")
            members[role] = f"{folder}/{_name_of(*some)}"
        routes[f"{PLANS}/{number}/{ROUTE}"] = Path(plan.route)
        listed.append({"name": plan.name, "files": members, "options": plain})
    ensure_not_input(path, *routes.values(), *(file for _, some in folders for file in some))
    contents = {
        "format_version": JOB_FORMAT,
        "place": place,
        "files": {role: _name_of(*some) for role, some in files.items()},
        "options": options,
        "plans": listed,
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr(CONTENTS, json.dumps(contents, indent=2))
        try:
            for (_, packed_files), folder in folders.items():
                _pack(list(packed_files), folder, archive)
            for member, route in routes.items():
                archive.writestr(member, route.read_bytes())
        except OSError as error:
            file = error.filename or "A file of the job"
            raise InputError(f"{file}: {error.strerror}. Give a readable file.") from None
    replace_file(path, packed.getvalue())


def _files_and_options(given: Mapping[str, Any]) -> tuple[dict[str, list[Path]], dict[str, Any]]:
    """Return the files that options name, and the other options as JSON can hold them."""
    files = dict[str, list[Path]]()
    if given.get("heights") is not None:
        given = {**given, "heights": as_heights(given["heights"], "heights")}
    for name in sorted(FILE_OPTIONS):
        if name == "stops" and is_own_addresses(given.get(name)):
            given = {**given, name: "map"}
        elif name in LIST_OPTIONS and isinstance(listed := given.get(name), list | tuple):
            paths = [one for one in listed if isinstance(one, str | PathLike)]
            if len(paths) > MOST_LISTED:
                raise InputError(f"A job holds at most {MOST_LISTED} files of --{name}. Join some.")
            files |= {f"{name}/{number}": [Path(one)] for number, one in enumerate(paths, 1)}
            given = {**given, name: [one for one in listed if one not in paths]}
        elif name == "heights" and isinstance(given.get(name), list):
            files[name] = list(map(Path, given[name]))
        elif isinstance(given.get(name), str | PathLike):
            files[name] = [Path(given[name])]
    options = json.loads(json.dumps({k: given[k] for k in given if k not in files}, default=_plain))
    check_no_paths(options)
    return files, options


def _name_of(file: Path, *more: Path) -> str:
    return as_file_name("tiles.zip" if more else f"{file.name}.zip" if file.is_dir() else file.name)


def _pack(files: list[Path], role: str, archive: zipfile.ZipFile) -> None:
    """Add a file with its companions. A folder, or several files, go in as a zip."""
    file = files[0]
    if len(files) > 1 or file.is_dir():
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", strict_timestamps=False) as inner:
            for at, top in enumerate(files):
                # Numbers keep the order of several files, and tell those of one name apart.
                folder = f"{at + 1:03}" if len(files) > 1 else top.name
                for one in sorted(filter(Path.is_file, top.iterdir())) if top.is_dir() else [top]:
                    inner.write(one, f"{folder}/{one.name}")
        archive.writestr(f"{role}/{_name_of(*files)}", packed.getvalue())
    elif file.is_file():
        for one in (file, *companions_of(file)):
            archive.write(one, f"{role}/{_name_of(one)}")
    else:
        raise InputError(f"{file} is no file for a job to hold. Give the path of one.")


def _plain(value: Any) -> object:
    if isinstance(value, Vehicle):
        return asdict(value)
    if hasattr(value, "route") and hasattr(value, "to_dict"):
        return value.to_dict()
    if hasattr(value, "__geo_interface__"):
        return value.__geo_interface__
    raise InputError(f"A job file cannot hold {shown(value)}. Give text, numbers or lists.")
