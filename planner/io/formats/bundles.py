"""Files that belong together: the parts of a shapefile, in a folder, an upload or a zip."""

import io
import zipfile
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from planner.errors import InputError
from planner.io import limits
from planner.io.raw import Upload, choose_layer

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SIDE_FILES = (*SHAPEFILE_PARTS, ".sbn", ".sbx", ".qix", ".qpj", ".qmd", ".lyr", ".xml")
_TABLES = (".shp", ".gpkg", ".kml", ".geojson", ".json", ".csv", ".tsv", ".xlsx", ".parquet")
_STREETS = (".graphml", ".pbf", ".osm")
_MOST_PACKING = 500  # real tables pack to a twentieth, and the emptiest .dbf to a few hundredths
_SMALL_BYTES = 100 * 2**20


def suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def _stem(name: str) -> str:
    return name.casefold().removesuffix(suffix(name))


def _same_shapefile(name: str, names: Iterable[str]) -> list[str]:
    """`name` alone, or all the parts of its shapefile, with the .shp first."""
    if suffix(name) not in SHAPEFILE_PARTS:
        return [name]
    parts = [n for n in names if _stem(n) == _stem(name) and suffix(n) in SHAPEFILE_PARTS]
    return sorted(parts, key=lambda part: SHAPEFILE_PARTS.index(suffix(part)))


def _bundle(files: list[Upload]) -> Upload:
    first, *others = files
    return Upload(first.name, first.data, tuple(others)) if others else first


def grouped(new: Iterable[Upload], earlier: Iterable[Upload] = ()) -> list[Upload]:
    """One upload for each table in `new`. A shapefile takes in its parts from `earlier` too.

    If a part comes again, it is another shapefile, and the earlier parts are not its own.
    """
    new = list(new)
    files: dict[str, Upload] = {}
    for old in earlier:
        parts = {file.name: file for file in (old, *old.parts)}
        if parts.keys().isdisjoint(file.name for file in new):
            files |= parts
    files |= {file.name: file for file in new}
    shapefiles = {_stem(name) for name in files if suffix(name) in SHAPEFILE_PARTS}
    groups = {}
    for name in (file.name for file in new):
        belongs = not shapefiles.isdisjoint((_stem(name), _stem(_stem(name))))  # roads.shp.xml
        if suffix(name) in SHAPEFILE_PARTS or not (belongs and suffix(name) in _SIDE_FILES):
            names = _same_shapefile(name, files)
            groups[names[0]] = _bundle([files[part] for part in names])
    return list(groups.values())


def from_disk(path: Path, role: str, layer: str | None) -> tuple[Upload, tuple[str, ...]]:
    """A file, with the other parts if it is a shapefile; or one of a folder's, and their names."""
    found: list[str] = []
    try:
        if path.is_dir():
            found = sorted(file.name for file in path.iterdir() if suffix(file.name) == ".shp")
            if not found:
                raise InputError(f"{path} cannot be read: it is a folder with no shapefile in it.")
            path /= choose_layer(str(path), "shapefile", found, layer, role)
        path.stat()
        names = [path.name]
        if suffix(path.name) in SHAPEFILE_PARTS:
            names = _same_shapefile(path.name, (file.name for file in path.parent.iterdir()))
        files = [path.with_name(name) for name in names or [path.name]]
        limits.check_bytes(path.name, sum(f.stat().st_size for f in files), limits.FILE_BYTES)
        return _bundle([Upload(file.name, file.read_bytes()) for file in files]), tuple(found)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error


class Archive:
    """A zip. Its members are read into memory, so their names never become paths."""

    def __init__(self, upload: Upload) -> None:
        self._name = upload.name
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(upload.data))
        except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
            raise self._damaged() from error
        unpacked = sum(member.file_size for member in self._zip.infolist())
        limits.check_unpacked(self._name, unpacked)
        if unpacked > max(_SMALL_BYTES, _MOST_PACKING * len(upload.data)):
            raise InputError(
                f"{self._name} unpacks to {unpacked / 2**20:,.0f} MB, which is over the limit of "
                f"{_MOST_PACKING} times its own size. Unpack it, and load the file itself."
            )
        self.names = [
            name
            for name in self._zip.namelist()
            if not name.startswith("__MACOSX/") and not PurePosixPath(name).name.startswith(".")
        ]

    def tables(self) -> dict[str, str]:
        """The members that can be read, under the shortest names that tell them apart."""
        if "project.json" in self.names and suffix(self._name) == ".lockers":
            raise InputError(
                f"{self._name} is a project, and not a table. Open it on the Compare page, or "
                "with the report command."
            )
        found = [name for name in self.names if suffix(name) in _TABLES + _STREETS]
        found = found or [name for name in self.names if suffix(name) == ".txt"]
        short = {PurePosixPath(name).name: name for name in found}
        return short if len(short) == len(found) else {name: name for name in found}

    def unpack(self, member: str) -> Upload:
        return _bundle([self._read(name) for name in _same_shapefile(member, self.names)])

    def _read(self, name: str) -> Upload:
        member = self._zip.getinfo(name)
        if member.flag_bits & 1:
            raise InputError(f"{self._name} has a password. Unpack it, and load the file itself.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(  # the others are unpacked in full, whatever size they declare
                f"{self._name} is packed in an unusual way. Unpack it, and load the file itself."
            )
        try:
            with self._zip.open(member) as file:
                return Upload(name, file.read(member.file_size + 1))
        except Exception as error:  # zlib and zipfile have many ways to say so
            raise self._damaged() from error

    def _damaged(self) -> InputError:
        return InputError(f"{self._name} is a damaged zip file or workbook. Save it again.")
