"""Widgets that are views of the workspace."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from planner.io.draft import Draft
from planner.scenario import Scenario
from planner.study import Study
from planner.ui.workspace import Workspace

_QUIET_SECONDS = 0.3


def current_draft(space: Workspace) -> Draft:
    """What the inputs come to, with a progress bar if that takes a while."""
    bar, start = st.empty(), time.monotonic()

    def report(step: str, part: float) -> None:
        if not part or time.monotonic() - start > _QUIET_SECONDS:
            bar.progress(part, f"{step}: {part:.0%}" if part else step)

    draft = space.draft(report)
    bar.empty()
    return draft


def choose(
    label: str,
    shown: Mapping[Any, str],
    value: object,
    store: Callable[[Any], None],
    key: str,
    **options: Any,
) -> None:
    """A bound list to choose from. `shown` has the text for each value, which may be None."""
    values = list(shown)
    texts = [" ".join(text.split()) for text in shown.values()]
    if len(set(texts)) < len(texts):  # the browser tells the options apart by their text
        texts = [f"{place}. {text}" for place, text in enumerate(texts, 1)]
    place = values.index(value) if value in shown else 0
    options |= bound(f"{key}-{hash(tuple(texts))}", place, lambda place: store(values[place]))
    st.selectbox(label, range(len(values)), options.pop("value"), texts.__getitem__, **options)


def one_of(label: str, shown: Mapping[Any, str], *, value: object, **options: Any) -> None:
    """A row of buttons, for `bound`'s arguments."""
    default = value if value in shown else next(iter(shown))
    st.segmented_control(
        label, list(shown), default=default, format_func=shown.__getitem__, required=True, **options
    )


def some_of(label: str, offered: Sequence[Any], *, value: Sequence[Any], **options: Any) -> None:
    """A list to choose several from, for `bound`'s arguments."""
    st.multiselect(label, offered, value, **options)


def number_box(
    label: str,
    least: float | None = None,
    most: float | None = None,
    *,
    key: str,
    value: float | None,
    optional: bool = False,
    **options: Any,
) -> None:
    """A typed number, for `bound`'s arguments. It is a whole one if `least` is an int.

    The limits give way to a value beyond them, which a script's project may hold.
    """
    if value is not None:
        value = int(value) if isinstance(least, int) else float(value)
        least = None if least is None else min(least, value)
        most = None if most is None else max(most, value)
    if optional:  # a box that has a default cannot be emptied, so it is written to as it appears
        st.session_state.setdefault(key, value)
        value, options["persist_state"] = None, "session"
    st.number_input(label, least, most, value, key=key, **options)


def site_list(
    label: str,
    study: Study,
    statuses: tuple[str, ...],
    chosen: Iterable[str],
    store: Callable[[set[str]], None],
    **options: Any,
) -> None:
    """A bound list of sites, to which any with one of `statuses` can be added."""
    places = np.flatnonzero(np.any([study.has_status(status) for status in statuses], axis=0))
    names = {study.site_ids[j]: study.site_labels[j] for j in places}
    if not names:
        return
    key = f"{label}-{hash(tuple(names.values()))}"
    shown = st.session_state.get(_key(key), [])  # in the order in which they were added
    value = shown if set(shown) == set(chosen) else sorted(chosen, key=names.__getitem__)
    some_of(
        label,
        list(names),
        format_func=names.__getitem__,
        placeholder="None",
        filter_mode="contains",
        select_all=False,
        **bound(key, value, lambda sites: store(set(sites))),
        **options,
    )


def typing() -> bool:
    """Numbers are typed, and not set with sliders."""
    return bool(st.session_state.get("typed"))


def setting(
    space: Workspace, scenario: Scenario, name: str, limits: object = None
) -> dict[str, Any]:
    """`bound` for a field of the scenario."""

    def store(value: object) -> None:
        if value is not None:
            space.ask(**{name: value})

    key = f"{name}-{typing()}-{limits}-{space.study.unit}-{scenario.goal}"
    return bound(key, getattr(scenario, name), store)


def enter(visit: int) -> None:
    """Before a page's widgets. `visit` grows with each change of page, which empties the browser's
    widgets: under their old keys Streamlit would believe that they still have their values."""
    st.session_state["visit"] = visit


def bound(name: str, value: object, store: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments for a widget that shows `value`, and passes each change to `store`.

    Requests and replies cross. Writing to a widget could undo a change that is on its way, and be
    undone by a request that left earlier. So the value goes as the widget's default, and a widget
    that shows another gives way to a new one.

    Streamlit resets a slider whose range changes, so that must be part of `name`.
    """
    if st.session_state.get(_key(name), value) != value:
        st.session_state[f"{name}-replaced"] = st.session_state.get(f"{name}-replaced", 0) + 1
    return {"value": value, **watched(_key(name), value, store)}


def watched(key: str, at_first: object, store: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments for a widget that passes each change to `store`, and nothing else: Streamlit also
    sees a change whenever a late request reports a widget that has gone."""
    known = st.session_state.get(key, at_first)

    def changed() -> None:
        nonlocal known
        if (now := st.session_state[key]) != known:
            store(known := now)

    return {"key": key, "on_change": changed}


def _key(name: str) -> str:
    return f"{name}-{st.session_state['visit']}-{st.session_state.get(f'{name}-replaced', 0)}"


def remembered(name: str) -> dict[str, Any]:
    """`bound` for a switch of this tab's view, which is no part of the project."""
    store = partial(st.session_state.__setitem__, name)
    return bound(f"{name}-switch", st.session_state.get(name, False), store)
