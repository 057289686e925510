"""The project file: a zip."""

import io
import os
import zipfile
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from planner.errors import InputError
from planner.io import limits, saving
from planner.project import layout
from planner.project.manifest import DamageError
from planner.project.project import Project

SUFFIX = ".lockers"

_MANIFEST = "project.json"
_MANIFEST_BYTES = 200 * 2**20
_ALL_BYTES = 4 * limits.FILE_BYTES


def save_project(project: Project, path: str | os.PathLike[str]) -> None:
    """Write the data, the settings and the plans to one file, by custom called `*.lockers`."""
    if not isinstance(project, Project):
        raise InputError(f"Give a Project, such as Project(plans), not a {type(project).__name__}.")
    with saving.replacing(Path(path)) as file:
        _pack(project, file)


def load_project(path: str | os.PathLike[str]) -> Project:
    """Raises `InputError` if the file is damaged, or from a newer Locker Planner."""
    try:
        with Path(path).open("rb") as file:
            return unpack(Path(path).name, file)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error


def as_bytes(project: Project) -> bytes:
    _pack(project, file := io.BytesIO())
    return file.getvalue()


def unpack(name: str, file: BinaryIO) -> Project:
    """Members are read into memory, so their names never become paths."""
    try:
        archive = zipfile.ZipFile(file)
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
        file.seek(0)
        if file.read(2) == b"PK":
            raise InputError(f"{name} is damaged or cut short. Use another copy of it.") from error
        raise _another_kind(name) from error
    found = [member for member in archive.namelist() if PurePosixPath(member).name == _MANIFEST]
    if len(found) != 1:
        raise _another_kind(name)
    folder = found[0].removesuffix(_MANIFEST)  # if it was unpacked, and packed again
    size = sum(member.file_size for member in archive.infolist())
    limits.check_bytes(name, size, _ALL_BYTES, "unpacks to")

    def read(part: str, most: int) -> bytes:
        if folder + part not in archive.namelist():
            raise DamageError(f"{part} is missing")
        member = archive.getinfo(folder + part)
        if member.file_size > most:
            raise DamageError(f"{part} is too large")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise DamageError(f"{part} is packed in an unusual way")
        try:
            with archive.open(member) as content:
                return content.read(member.file_size + 1)
        except MemoryError:
            raise
        except Exception as error:  # zlib and zipfile have many ways to say so
            raise DamageError(f"{part} cannot be unpacked") from error

    return layout.restore(name, lambda: read(_MANIFEST, _MANIFEST_BYTES), read)


def _another_kind(name: str) -> InputError:
    return InputError(
        f"{name} is not a Locker Planner project. Those end in {SUFFIX}. "
        "Zones and sites are loaded on the Data page."
    )


def _pack(project: Project, file: BinaryIO) -> None:
    text, parts = layout.store(project)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_MANIFEST, text)
        for name, pieces in parts.items():
            large = sum(map(len, pieces)) > 2**30
            with archive.open(name, "w", force_zip64=large) as member:
                member.writelines(pieces)
