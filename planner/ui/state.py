"""Widgets that are views of the workspace."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import streamlit as st

from planner.io.draft import Draft
from planner.scenario import Scenario
from planner.study import Study
from planner.ui.workspace import Workspace

_QUIET_SECONDS = 0.3
_ARRIVING = "arriving"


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
    st.selectbox(
        label,
        range(len(values)),
        format_func=texts.__getitem__,
        **bound(f"{key}-{hash(tuple(texts))}", place, lambda place: store(values[place])),
        **options,
    )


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
    shown = st.session_state.get(key, [])  # in the order in which they were added
    value = shown if set(shown) == set(chosen) else sorted(chosen, key=names.__getitem__)
    st.multiselect(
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


@contextmanager
def drawing(new_page: bool) -> Iterator[None]:
    """Around a page. After a change of page `bound` sends all values again, until a run ends: a
    widget that the last page had too would otherwise report its default."""
    if new_page:
        st.session_state[_ARRIVING] = _ARRIVING in st.session_state  # the first page follows none
    yield
    st.session_state[_ARRIVING] = False


def bound(key: str, value: object, store: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments for a widget that shows `value`, and passes each change to `store`.

    Streamlit resets a widget whose range or options change, so those must be part of `key`.
    """
    # Writing an equal value would send it to the browser, and undo a change that is on its way.
    arriving = st.session_state.get(_ARRIVING)
    if arriving or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {
        "key": key,
        "persist_state": "session",
        "on_change": lambda: store(st.session_state[key]),
    }
