"""The loaded files and their settings, to and from a manifest."""

import re
import weakref
from typing import Any

from planner.io.corrections import Corrections
from planner.io.formats.bundles import suffix
from planner.io.inputs import Inputs
from planner.io.raw import Upload
from planner.io.source import Source
from planner.project import parts
from planner.project.manifest import StoredInputs, StoredSource, StoredUpload

_OF_A_SOURCE = ("layer", "columns", "status", "crs", "swap", "encoding", "decimal", "unit")
_OF_INPUTS = tuple(name for name in StoredInputs.__struct_fields__ if name != "files")

_names: "weakref.WeakKeyDictionary[Upload, str]" = weakref.WeakKeyDictionary()


def store(inputs: Inputs, files: parts.Parts) -> StoredInputs:
    sources = [store_source(role, source, files) for role, source in inputs.files()]
    return StoredInputs(sources, **{name: getattr(inputs, name) for name in _OF_INPUTS})


def restore(stored: StoredInputs, read: parts.Reader) -> Inputs:
    roles: dict[str, Any] = {"sites": ()}
    for file in stored.files:
        source = restore_source(file, read)
        roles[file.role] = (*roles["sites"], source) if file.role == "sites" else source
    return Inputs(**roles, **{name: getattr(stored, name) for name in _OF_INPUTS})


def store_source(role: str, source: Source, files: parts.Parts) -> StoredSource:
    assert isinstance(source.data, Upload)  # the pages have no other kind
    changes = source._corrections or Corrections()
    settings = {name: getattr(source, name) for name in _OF_A_SOURCE}
    settings["role"] = role
    return StoredSource(
        uploads=[_store(each, files) for each in (source.data, *source.data.parts)],
        corrected=[(int(row), title, text) for (row, title), text in changes.cells.items()],
        removed=sorted(map(int, changes.removed)),
        **settings,
    )


def restore_source(file: StoredSource, read: parts.Reader) -> Source:
    first, *others = (Upload(each.name, parts.checked(read, each.file)) for each in file.uploads)
    cells = {(row, title): text for row, title, text in file.corrected}
    return Source(
        Upload(first.name, first.data, tuple(others)),
        _corrections=Corrections(cells, frozenset(file.removed)) or None,
        **{name: getattr(file, name) for name in _OF_A_SOURCE},
    )


def _store(upload: Upload, files: parts.Parts) -> StoredUpload:
    if upload not in _names:
        plain = re.fullmatch(r"\.[a-z0-9]{1,8}", suffix(upload.name))
        _names[upload] = parts.add({}, plain[0] if plain else "", upload.data)
    files[_names[upload]] = [upload.data]
    return StoredUpload(upload.name, _names[upload])
