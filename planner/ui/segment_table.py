"""The dialog in which each segment of customers gets its own parameters."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from planner.checks import LARGEST
from planner.choice import segments
from planner.errors import InputError, counted
from planner.io.column import plain
from planner.io.labels import titles_of
from planner.scenario import TASTES, Scenario, Segment, usual_scenario
from planner.ui import chrome
from planner.ui.state import choose
from planner.ui.workspace import Workspace
from planner.views import city

_OPEN = "segments-open"
_MOST_ROWS, _MOST_LISTED = 200, 4
_HEADS = (
    ("Alpha", "Distance sensitivity."),
    ("Power", "The exponent on distance."),
    ("Appeal weight", "It multiplies each site's appeal."),
    ("Home: distance", "Home delivery is as attractive as a locker this far away."),
    ("Home: weight", "Or else: its attractiveness, where a locker at the door has 1."),
)


def button(space: Workspace, scenario: Scenario) -> None:
    if st.button("Segments and presets", icon=":material/groups:", width="stretch"):
        st.session_state[_OPEN] = True
    lines = [city.segment(own, space.study) for own in scenario.segments[:_MOST_LISTED]]
    if (more := len(scenario.segments) - _MOST_LISTED) > 0:
        lines.append(f"And {more:,} more.")
    chrome.small_print("segments", ["The sliders leave these as they are:"] * bool(lines) + lines)


def misfits(space: Workspace) -> None:
    with st.container(gap="xsmall"):
        if lines := space.settings.misfits(space.city, space.study):
            chrome.notice("warning", "misfits", "Some settings name what these zones lack", lines)
            forget = partial(space.settings.forget_misfits, space.city, space.study)
            st.button("Forget them", on_click=forget)


def dialog(space: Workspace) -> None:
    """Call it on every run: it has to outlast the reruns of a solve that is still going on."""
    if st.session_state.get(_OPEN) and not st.session_state.get("dialog"):
        st.dialog("Customer segments", width="large", on_dismiss=_close)(_form)(space)


def _close() -> None:
    st.session_state.pop(_OPEN, None)


def _form(space: Workspace) -> None:
    study, scenario = space.study, space.scenario
    with st.container(horizontal=True, vertical_alignment="bottom"):
        _column(space, scenario)
        _presets(space, scenario)
    names = segments.names_in(study, scenario.segment_column)
    if len(names) > _MOST_ROWS:
        st.info(f"That column has {counted(len(names), 'value')}. Choose one with fewer.")
        names = [own.name for own in scenario.segments]
    columns: dict[str, Any] = {
        name: st.column_config.NumberColumn(
            label, help=about, min_value=0.0, max_value=LARGEST.get(name), format="%.4g"
        )
        for name, (label, about) in zip(TASTES, _HEADS, strict=True)
    }
    edited = st.data_editor(
        table_of(space, scenario, names),
        key=f"segments-{hash((scenario, *names))}",
        hide_index=True,
        disabled=["Segment", "Zones"],
        column_config=columns,
        placeholder="",
    )
    st.caption(
        "An empty cell is as in the first row. For home delivery, fill in a distance or a weight."
        if names
        else "To give groups of zones their own values, add a segment column to the zones."
    )
    if st.button("Apply", type="primary"):
        try:
            space.ask(**values_of(edited, scenario))
            faults = space.settings.refusal
        except InputError as error:
            faults = error.faults
        if not faults:
            _close()
            st.rerun()
        chrome.notice("error", "segments", "Not changed", faults)


def _column(space: Workspace, scenario: Scenario) -> None:
    titles = [title for title in titles_of(space.study.zones) if title not in ("id", "name")]
    alike = [title for title in titles if plain(title) == plain(scenario.segment_column)]
    choose(
        "Segments are named in",
        {None: "No column"} | {title: title for title in titles},
        scenario.segment_column if scenario.segment_column in titles else next(iter(alike), None),
        lambda title: space.ask(segment_column=title or ""),
        "segment-column",
        width=260,
    )


def _presets(space: Workspace, scenario: Scenario) -> None:
    study = space.study
    for name, label in segments.PRESETS.items():
        if st.button(
            label,
            disabled=study.unit != "km",
            help="Fitted to pickups in Singapore, with gamma ∞. Segments whose names speak of "
            "offices or work get the offices' values, and all other zones the homes'.",
        ):
            space.ask(**segments.preset_values(study, name, scenario.segment_column))
            _close()
            st.rerun()
    if st.button("Back to the usual values"):
        usual = usual_scenario(study.unit, goal=scenario.goal)
        space.ask(**{name: getattr(usual, name) for name in (*TASTES, "gamma", "segments")})
        _close()
        st.rerun()


def table_of(space: Workspace, scenario: Scenario, names: list[str]) -> pd.DataFrame:
    """The scenario's own values, and then a row for each name."""
    of_zones = segments.of_zones(space.study, scenario.segment_column)
    known = {own.name.casefold(): own for own in scenario.segments}
    owners = [scenario, *(known.get(name.casefold(), Segment(name)) for name in names)]
    table = pd.DataFrame({t: [getattr(own, t) for own in owners] for t in TASTES}, dtype=float)
    if scenario.outside_weight is not None:
        table.loc[0, "outside_km"] = np.nan
    table.insert(0, "Zones", [len(of_zones), *((of_zones == name).sum() for name in names)])
    table.insert(0, "Segment", ["Unless set below", *names])
    return table


def values_of(table: pd.DataFrame, scenario: Scenario) -> dict[str, Any]:
    """The scenario's fields. Where a row has both kinds of home delivery, the newer one counts."""
    known = {own.name.casefold(): own for own in scenario.segments}
    rows = []
    for place, row in enumerate(table.to_dict("records")):
        own = {name: row[name] for name in TASTES if pd.notna(row[name])}
        before = known.get(row["Segment"].casefold()) if place else scenario
        if before and {"outside_km", "outside_weight"} <= own.keys():
            del own["outside_km" if before.outside_weight is None else "outside_weight"]
        rows.append(own)
    others = zip(table["Segment"][1:], rows[1:], strict=True)
    given = tuple(Segment(name, **own) for name, own in others if own)
    return {"outside_weight": None} | rows[0] | {"segments": given}
