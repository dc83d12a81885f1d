"""Outputs and job files, written to a folder of their own and handed over as one file."""

import codecs
import io
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import category, normalize

from ladenroute import InputError, Instance, JobFile, Result
from ladenroute.api.instance import parts_of
from ladenroute.model.errors import shown
from ladenroute.model.job_files import SUFFIX
from ladenroute.planner.messages import in_plain_words
from ladenroute.planner.settings import name_of
from ladenroute.system.scratch import scratch_folder
from ladenroute.writers.formats import COURSE_FORMATS, check_drawable
from ladenroute.writers.wording import short_name

_LONGEST_STEM = 40


class Download(NamedTuple):
    name: str
    content: bytes


class _Output(NamedTuple):
    label: str
    suffix: str
    keywords: dict[str, Any]


_OUTPUTS = {
    "xlsx": _Output("Excel workbook", ".xlsx", {}),
    "sheet": _Output("Driver's sheet", ".sheet.html", {}),
    "html": _Output("Map with player", ".html", {}),
    "osmand": _Output("For OsmAnd", ".gpx", {"gpx": "osmand"}),
    "gpx": _Output("Plain track", ".gpx", {}),
    "fit": _Output("Garmin course", ".fit", {}),
    "tcx": _Output("Course as XML", ".tcx", {}),
    "txt": _Output("Turn list", ".txt", {}),
    "streets": _Output("List for residents", ".streets.csv", {}),
    "csv": _Output("Table of steps", ".csv", {}),
    "geojson": _Output("For a GIS", ".geojson", {}),
    "json": _Output("Route to check", ".json", {}),
    "png": _Output("Picture", ".png", {}),
    "svg": _Output("Drawing", ".svg", {}),
}


def offered(instance: Instance) -> list[dict[str, object]]:
    """List the outputs for the page. One that cannot be written says what it `lacks`."""
    listed = list[dict[str, object]]()
    for key, output in _OUTPUTS.items():
        try:
            check_drawable(parts_of(instance)[0], Path(f"route{output.suffix}"))
            lacks = None
        except InputError as error:
            lacks = in_plain_words(str(error).replace(str(parts_of(instance)[0].name), "the map"))
        about = {"key": key, "label": output.label, "suffix": output.suffix}
        listed.append({**about, "lacks": lacks, "splits": output.suffix in COURSE_FORMATS})
    return listed


def of_plan(
    job: JobFile, result: Result, key: str, splitting: Mapping[str, Any], tiles: str
) -> Download:
    """Write one output of a plan. A format that takes several files comes as a zip."""
    if (output := _OUTPUTS.get(key)) is None:
        raise InputError(f"There is no output {shown(key)}. Reload the page.")
    with scratch_folder() as folder:
        path = Path(folder, f"{_stem(job)}-{key if output.keywords else 'route'}{output.suffix}")
        keywords = {**output.keywords, **(splitting if output.suffix in COURSE_FORMATS else {})}
        files = result.write(path, tiles=tiles, **keywords)
        if len(files) == 1:
            content = files[0].read_bytes()
            if output.suffix.endswith(".csv"):  # Without the mark, Excel takes the local code page.
                content = codecs.BOM_UTF8 + content.removeprefix(codecs.BOM_UTF8)
            return Download(files[0].name, content)
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in files:
                archive.write(file, file.name)
        return Download(f"{_stem(job)}-{key.replace('.', '-')}.zip", packed.getvalue())


def of_job(job: JobFile) -> Download:
    with scratch_folder() as folder:
        job.write(path := Path(folder, _stem(job) + SUFFIX))
        return Download(path.name, path.read_bytes())


def _stem(job: JobFile) -> str:
    """Return the job's name as a file name, in any script, without a place's region and country."""
    name = job.place.partition(",")[0] if job.place else short_name(name_of(job))
    # Marks are vowels in scripts such as Devanagari, and the joiners decide how letters are drawn.
    kept = (
        c if category(c)[0] in "LMN" or c in "_\u200c\u200d" else " "
        for c in normalize("NFC", name)
    )
    stem = "-".join("".join(kept).split())
    if len(stem) > _LONGEST_STEM:
        stem = stem[: _LONGEST_STEM + 1].rpartition("-")[0] or stem[:_LONGEST_STEM]
    return stem or "plan"
