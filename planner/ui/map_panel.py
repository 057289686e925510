"""Maps on a page."""

import weakref
from collections import deque
from collections.abc import Callable

import folium
import streamlit as st
from streamlit_folium import st_folium

from planner.plan import Plan
from planner.study import Study
from planner.ui import tiles
from planner.ui.workspace import Workspace
from planner.views import backdrop, maps

_CLICKS_KEPT = 100  # more than map.js sends

_places: "weakref.WeakKeyDictionary[Study, str | None]" = weakref.WeakKeyDictionary()


def network_map(space: Workspace, plan: Plan, best: Plan, at_fault: tuple[str, ...]) -> None:
    """`plan` is `best`, unless it is chosen by hand."""

    def take_clicks() -> None:
        """The map sends its latest clicks each time, as Streamlit may skip a value."""
        taken = st.session_state.setdefault("clicks-taken", deque(maxlen=_CLICKS_KEPT))
        for click in (st.session_state.get("plan-map") or {}).get("clicks", []):
            if click["serial"] not in taken:
                taken.append(click["serial"])
                space.settings.click(space.city, space.study, click["site"], click["action"])

    layer = maps.plan_layer(plan, None if plan is best else best, at_fault)
    show(places_of(plan.study), layer, "plan-map", take_clicks)


def places_of(study: Study) -> str | None:
    if study not in _places:
        _places[study] = backdrop.places(study.zones, study.sites)
    return _places[study]


def show(
    places: str | None,
    layer: folium.FeatureGroup,
    key: str,
    on_click: Callable[[], None] | None = None,
) -> None:
    if places is None:
        st.info("There is no map, because the files have no coordinates.")
        return
    st_folium(
        backdrop.base_map(places, tiles.chosen()),
        key=key,
        feature_group_to_add=layer,
        returned_objects=[],  # or every pan would rerun the page
        on_change=on_click,
        height=440,
        use_container_width=True,
    )
