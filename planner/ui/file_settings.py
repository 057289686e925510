"""A widget for each setting of one file. They serve as questions under faults, and in Adjust."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

from planner.io import statuses
from planner.io.cells import holds_numbers
from planner.io.columns import columns_of
from planner.io.formats.text import CODE_PAGES
from planner.io.reading import Reading
from planner.io.source import OMIT, UNITS
from planner.study import STATUSES
from planner.ui.state import bound, choose
from planner.ui.workspace import Workspace

_LABELS = {
    "lon": "Longitude, or x",
    "lat": "Latitude, or y",
    "geometry": "Shape (WKT)",
    "key": "Name or code to join on",
    "outside_km": "Pull of home delivery (km)",
    "km": "Distance or time",
    "zone_id": "Zone",
    "site_id": "Site",
}
_STATUSES = {"candidate": "Candidates", "existing": "Existing lockers", "competitor": "Competitors"}
_MOST_WORDS = 20
_MOST_JUDGED = 200


@dataclass(frozen=True)
class Settings:
    """
    Attributes:
        place: Keeps the keys apart where one file's widgets are drawn twice.
        store: Takes the place of `space.adjust`, for a file that is no part of the study.
    """

    space: Workspace
    file: Reading[Any]
    place: str
    store: Callable[..., None] | None = None

    def column(self, name: str, **options: Any) -> None:
        if self.file.cells is None:
            return
        cells: Any = self.file.cells.cells
        headers = list(cells.columns)
        kinds = {column.name: column.kind for column in columns_of(self.file.role)}
        if kinds.get(name) == "number" and len(headers) <= _MOST_JUDGED:
            headers.sort(key=lambda header: not holds_numbers(cells[header]))

        def store(header: str | None) -> None:
            self.adjust(columns=self._position(name, header) or {name: header})

        choose(
            _LABELS.get(name, name.replace("_", " ").capitalize()),
            {None: "(no column)"} | {header: header for header in headers},
            self.file.titles.get(name),
            store,
            self._key(name),
            **options,
        )

    def _position(self, name: str, header: str | None) -> dict[str, str | None] | None:
        """A position is a shape or two coordinates, so choosing one kind clears the other."""
        if name == "geometry":
            return {"geometry": header} | (dict.fromkeys(("lon", "lat")) if header else {})
        if name in ("lon", "lat"):
            both = {axis: self.file.titles.get(axis) for axis in ("lon", "lat")}
            return {axis: own for axis, own in both.items() if own} | {
                name: header,
                "geometry": None,
            }
        return None

    def layer(self, **options: Any) -> None:
        source, layers = self.file.source, self.file.layers
        shown = {source.layer: "(choose)" if self.file.cells is None else "(automatic)"}
        shown = ({} if source.layer in layers else shown) | {layer: layer for layer in layers}
        self._choose("Layer or sheet", "layer", shown, **options)

    def crs(self, fitting: list[tuple[str, str]], **options: Any) -> None:
        """`fitting` are codes and names of systems to offer."""
        if fitting:
            offered = {code: f"{name} ({code})" for code, name in fitting}
            value = self.file.source.crs
            choose(
                "Systems that fit the other files",
                dict([(None, "(choose)"), *offered.items()]),
                value if value in offered else None,
                lambda code: self.adjust(crs=code),
                self._key("fitting"),
                **options,
            )
        st.text_input(
            "Coordinate system",
            placeholder="such as EPSG:3414",
            help="For a file in metres or feet. Whoever published it can tell you its EPSG code.",
            **bound(
                self._key("crs"),
                self.file.source.crs or "",
                lambda code: self.adjust(crs=code.strip() or None),
            ),
            **options,
        )

    def swap(self) -> None:
        value = self.file.source.swap
        setting = bound(self._key("swap"), value, lambda swap: self.adjust(swap=swap))
        st.checkbox("Swap longitude and latitude", **setting)

    def zero(self) -> None:
        value = self.space.inputs.zero_missing
        setting = bound(self._key("zero"), value, lambda zero: self.space.change(zero_missing=zero))
        st.checkbox("Count missing demand as 0", **setting)

    def decimal(self, **options: Any) -> None:
        marks = {
            None: "(automatic)",
            "point": "Point: 1,234 is over a thousand",
            "comma": "Comma: 1.234 is over a thousand",
        }
        self._choose("Decimal mark", "decimal", marks, **options)

    def unit(self, **options: Any) -> None:
        units = {unit: name.capitalize() for unit, name in UNITS.items()}
        self._choose("Unit", "unit", {None: "(automatic)", **units}, **options)

    def encoding(self) -> None:
        pages = {page: f"{name} ({page})" for page, name in CODE_PAGES.items()}
        self._choose("Encoding", "encoding", {None: "(automatic)", "utf-8": "UTF-8", **pages})

    def status(self, **options: Any) -> None:
        """One status for the whole file, or that of its column if it has one."""
        given = self.file.source.status
        by_column = not isinstance(given, str) and "status" in self.file.titles
        offered = dict[str | None, str](_STATUSES.items())
        if by_column or (isinstance(given, str) and self._has_status_column()):
            offered[None] = "As its status column says"
        value = None if by_column else given if isinstance(given, str) else "candidate"
        words = f"status-words-{id(self.file.source.data)}"  # kept while one status overrules them

        def store(status: str | None) -> None:
            if not isinstance(given, str):
                st.session_state[words] = given
            self.adjust(status=status or st.session_state.get(words))

        choose("These sites are", offered, value, store, self._key("all"), **options)

    def _has_status_column(self) -> bool:
        cells = self.file.cells
        return cells is not None and (
            bool(self.file.source.columns.get("status"))
            or any(statuses.is_named(header) for header in cells.cells.columns)
        )

    def status_words(self, **options: Any) -> None:
        """What each word of the status column means, where that is not known."""
        title, given = self.file.titles.get("status"), self.file.source.status
        if title is None or self.file.cells is None:
            return
        meanings = dict(given) if isinstance(given, Mapping) else {}
        offered: dict[str | None, str] = {None: "(choose)"}
        offered |= {status: status.capitalize() for status in STATUSES}
        for word in statuses.unknown_words(self.file.cells.cells[title])[:_MOST_WORDS]:

            def store(status: str | None, word: str = word) -> None:
                self.adjust(status={w: s for w, s in (meanings | {word: status}).items() if s})

            with st.container(gap="xxsmall", **options):
                st.text(f"“{word}” means")
                choose(
                    "Meaning",
                    offered | {OMIT: "Leave these rows out"},
                    meanings.get(word),
                    store,
                    self._key(f"word-{word}"),
                    label_visibility="collapsed",
                )

    def _choose(self, label: str, name: str, shown: Mapping[Any, str], **options: Any) -> None:
        value, store = getattr(self.file.source, name), lambda new: self.adjust(**{name: new})
        choose(label, shown, value, store, self._key(f"own-{name}"), **options)

    def adjust(self, **settings: Any) -> None:
        if settings.get("columns", {}).get("status"):
            settings["status"] = None  # or one status for the whole file would overrule it
        (self.store or self.space.adjust)(self.file.source.data, **settings)

    def _key(self, name: str) -> str:
        return f"{self.place}-{name}"
