"""Maps on a page."""

import weakref

import folium
import streamlit as st
from streamlit_folium import st_folium

from planner.plan import Plan
from planner.study import Study
from planner.ui import tiles
from planner.views import backdrop, maps

_places: "weakref.WeakKeyDictionary[Study, str | None]" = weakref.WeakKeyDictionary()


def network_map(plan: Plan) -> None:
    show(places_of(plan.study), maps.plan_layer(plan), "plan-map")


def places_of(study: Study) -> str | None:
    if study not in _places:
        _places[study] = backdrop.places(study.zones, study.sites)
    return _places[study]


def show(places: str | None, layer: folium.FeatureGroup, key: str) -> None:
    if places is None:
        st.info("There is no map, because the files have no coordinates.")
        return
    st_folium(
        backdrop.base_map(places, tiles.chosen()),
        key=key,
        feature_group_to_add=layer,
        returned_objects=[],  # or every pan would rerun the page
        height=440,
        use_container_width=True,
    )
