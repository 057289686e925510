"""Small hypothetical files, and one of them read on its own as `check` does."""

import io
import json
import zipfile
from types import SimpleNamespace

import shapely

from planner import InputError, Source
from planner.io.draft import assemble
from planner.io.inputs import Inputs
from planner.io.raw import Upload


def upload(name, content):
    return Upload(name, content.encode() if isinstance(content, str) else content)


def source(name, content, **settings):
    """`content` is text or bytes, or else a path, a data frame or an upload."""
    data = upload(name, content) if isinstance(content, str | bytes) else content
    return Source(data, **settings)


def checked(**inputs):
    draft = assemble(Inputs(**inputs))
    if draft.faults:
        raise InputError(*draft.faults)
    return draft


def zones(content, crs=None, zero_missing=False, **settings):
    given = source("zones.csv", content, **settings)
    draft = checked(zones=given, crs=crs, zero_missing=zero_missing)
    return SimpleNamespace(frame=draft.zones.frame, warnings=tuple(draft.warnings))


def sites(content, **settings):
    draft = checked(sites=(source("s.csv", content, **settings),))
    return SimpleNamespace(frame=draft.sites.frame, warnings=tuple(draft.warnings))


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def said(thing):
    return "\n".join(thing.warnings)


def collection(*shapes, crs=None, **properties):
    features = [
        {
            "type": "Feature",
            "id": f"F{k}",
            "geometry": shape and shapely.geometry.mapping(shapely.from_wkt(shape)),
            "properties": {"demand": 1} | properties,
        }
        for k, shape in enumerate(shapes)
    ]
    named = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", "features": features} | named)
