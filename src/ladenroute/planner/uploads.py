"""Files from the page. Each batch gets a new folder, and a request chooses no more than a name."""

import filecmp
import shutil
from collections.abc import AsyncIterator
from pathlib import Path
from tempfile import mkdtemp

from ladenroute import InputError, JobFile
from ladenroute.model.errors import shown
from ladenroute.model.job_files import MOST_FILES, as_file_name
from ladenroute.system.files import companions_of


class Uploads:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._open: dict[str, Path] = {}

    def begin(self) -> str:
        folder = self._new_folder()
        self._open[folder.name] = folder
        return folder.name

    def size_of(self, batch: str) -> int:
        return sum(file.stat().st_size for file in self.folder_of(batch).iterdir())

    async def add(self, batch: str, name: str, chunks: AsyncIterator[bytes]) -> None:
        folder = self.folder_of(batch)
        path = folder / as_file_name(name)
        if len(list(folder.iterdir())) >= MOST_FILES:
            raise InputError(f"These are more than {MOST_FILES} files. Choose one map.")
        try:
            with path.open("wb") as file:
                async for chunk in chunks:
                    file.write(chunk)
        except OSError as error:
            self._discard(batch)
            raise InputError(f"{shown(name)} cannot be stored: {error.strerror}.") from None
        except BaseException:
            self._discard(batch)
            raise

    def main_files(self, batch: str) -> list[Path]:
        """Return the files that are not just read with another, as a .dbf is with its .shp."""
        files = set(self.folder_of(batch).iterdir())
        main = files - {other for file in files for other in companions_of(file)}
        # A GIS leaves indexes and styles of many kinds beside a layer.
        layers = {file for file in main if companions_of(file)}
        return sorted(layers or main)

    def finish(self, batch: str) -> Path:
        """End a batch and return its one main file."""
        return self.finish_several(batch, most=1)[0]

    def finish_several(self, batch: str, most: int = MOST_FILES) -> list[Path]:
        if not 0 < len(chosen := self.main_files(batch)) <= most:
            names = ", ".join(shown(file.name) for file in chosen) or "no files"
            self._discard(batch)
            raise InputError(f"These are {names}. Choose one file, or the parts of one Shapefile.")
        del self._open[batch]
        return chosen

    def job_at(self, path: Path) -> JobFile:
        """Return the saved job at this path, or else a job on this network with no options yet."""
        if not JobFile.is_at(path):
            return JobFile(network=path)
        return JobFile.open(path, self._new_folder())

    def take_in(self, path: Path) -> Path:
        """Copy a file or a folder from the command line, so that a job has all its files here."""
        copy = self._new_folder() / (path.name or path.resolve().name)
        try:
            if path.is_dir():  # A geodatabase, which has no folders inside.
                copy.mkdir()
            for file in path.iterdir() if path.is_dir() else (path, *companions_of(path)):
                if file.is_file():
                    shutil.copyfile(file, (copy if path.is_dir() else copy.parent) / file.name)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Give a readable file.") from None
        return copy

    def _new_folder(self) -> Path:
        return Path(mkdtemp(prefix="", dir=self._folder))

    def folder_of(self, batch: str) -> Path:
        if batch not in self._open:
            raise InputError("This upload is over. Choose the files again.")
        return self._open[batch]

    def _discard(self, batch: str) -> None:
        shutil.rmtree(self._open.pop(batch), ignore_errors=True)


def have_same_content(one: Path, other: Path) -> bool:
    """Whether two files hold the same bytes, as do the files that are read with them."""
    ours, theirs = ([file, *companions_of(file)] for file in (one, other))
    return len(ours) == len(theirs) and all(
        filecmp.cmp(a, b, shallow=False) for a, b in zip(ours, theirs, strict=True)
    )
