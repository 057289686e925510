"""The widgets for parcels, costs and the sample, and the dialog for the kinds of site."""

from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from planner.checks import LARGEST, LARGEST_COUNT
from planner.choice.sampling import draws_of, rankings
from planner.errors import InputError, counted
from planner.goals.cost import terms
from planner.goals.cost.network import Market
from planner.kinds import EVERY_KIND, MOST_MODULES, PRESETS, TERMS, Kind
from planner.scenario import Scenario
from planner.ui import chrome
from planner.ui.state import bound, choose, number_box, setting
from planner.ui.workspace import Workspace
from planner.views import costs

_OPEN = "kinds-open"
_MOST_ROWS = 10
_FROM_A_FILE = "To take values from a file, choose its columns under Adjust on the Data page."
_PRESETS = {None: "Own values", "shop": "Shop", "modular": "Modular", "regular": "Regular"}
_HEADS = {
    "capacity": ("Capacity", "The parcels a week that one module can serve."),
    "fixed_cost": ("Fixed cost", "Of one module, for a week."),
    "max_modules": ("Most modules", "An open site has from 1 to this many."),
    "min_volume": ("Minimum", "The parcels a week that an open site must serve."),
    "parcel_fee": ("Fee a parcel", "Paid for each parcel through the site."),
    "cost_factor": ("Cost factor", "A parcel here costs this part of home delivery, and the fee."),
}


def sidebar(space: Workspace, scenario: Scenario) -> None:
    study = space.study
    if st.button("Sites' costs and capacities", icon=":material/payments:", width="stretch"):
        st.session_state[_OPEN] = True
    each = "resident" if study.demo else "unit of demand"
    about = f"1 if demand is in parcels a week. For residents, try {terms.RATE_OF_RESIDENTS:g}."
    rate = terms.rate_of(study, scenario)
    _number(
        space,
        f"Parcels a week for each {each}",
        "parcel_rate",
        rate,
        0.01,
        terms.RATE_OF_RESIDENTS if study.demo else None,
        help=about,
    )
    try:
        own = bool(np.isfinite(terms.in_files(study, "delivery_cost", scenario.cost_columns)).any())
    except InputError:
        own = True
    home, box = scenario.delivery_cost if own else terms.usual_home_cost(scenario), st.columns(2)
    with box[0]:
        about = "Of one parcel to the door, in zones that have no delivery_cost of their own."
        _number(
            space,
            "A home delivery",
            "delivery_cost",
            home,
            0.1,
            None if own else terms.HOME_COST,
            help=about,
            placeholder="As filed",
        )
    with box[1]:
        about = "The most that the fixed costs of all open sites, existing ones too, may come to."
        _number(
            space, "Budget a week", "budget", scenario.budget, 500.0, help=about, placeholder="None"
        )


def advanced(space: Workspace, scenario: Scenario) -> None:
    for label, name, least, about in (
        ("Scale", "scale", 0.01, "Of the random part of choice. Lower: more take their best."),
        (
            "Spread of alpha",
            "alpha_spread",
            0.0,
            "Above 0, customers differ in alpha (mixed logit). "
            "It is the standard deviation of its logarithm.",
        ),
    ):
        own = setting(space, scenario, name)
        number_box(label, least, float(LARGEST[name]), step=0.05, format="%g", help=about, **own)
    usual = draws_of(space.study, replace(scenario, draws=None))
    number_box(
        "Draws for each zone",
        1,
        int(LARGEST["draws"]),
        optional=True,
        step=16,
        placeholder=f"{usual:,}",
        help="The solver plans for a sample of customers. More draws are truer, and slower.",
        **bound("draws", scenario.draws, lambda draws: space.ask(draws=draws)),
    )
    number_box("Seed of the sample", 0, LARGEST_COUNT, **setting(space, scenario, "seed"))


def faults(space: Workspace) -> tuple[str, ...]:
    """Why no network can be evaluated under the present settings."""
    if space.settings.goal == "cost":
        try:
            Market(space.study, space.scenario)
            rankings(space.study, space.scenario)
        except InputError as error:
            return error.faults
    return ()


def usable(space: Workspace) -> bool:
    """Says why, if they are not."""
    if found := faults(space):
        space.take_nothing()
        chrome.notice("error", "costs", "The costs cannot be used yet", found)
    return not found


def dialog(space: Workspace) -> None:
    """Call it on every run: it has to outlast the reruns of a solve that is still going on."""
    asked = st.session_state.get(_OPEN) and space.settings.goal == "cost"
    if asked and not (st.session_state.get("dialog") or st.session_state.get("segments-open")):
        st.dialog("Sites' costs and capacities", width="large", on_dismiss=_close)(_form)(space)


def _number(
    space: Workspace,
    label: str,
    name: str,
    value: float | None,
    step: float,
    usual: float | None = None,
    **options: Any,
) -> None:
    """The `usual` value is stored as None, so that setting it again changes no scenario."""

    def store(given: float | None) -> None:
        unset = given == usual or (name == "parcel_rate" and not given)
        space.ask(**{name: None if unset else given})

    own = bound(f"cost-{name}", value, store)
    number_box(
        label, 0.0, LARGEST.get(name), optional=True, step=step, format="%.10g", **options, **own
    )


def _close() -> None:
    st.session_state.pop(_OPEN, None)


def _form(space: Workspace) -> None:
    study, scenario = space.study, space.scenario
    counts = Counter(terms.kind_of_sites(study)[~study.has_status("competitor")])
    rows = {name: name or "No kind" for name, _ in counts.most_common(_MOST_ROWS)}
    if len(counts) > _MOST_ROWS:
        rows[EVERY_KIND] = "All other kinds"
        counts[EVERY_KIND] = counts.total() - sum(counts[name] for name in rows)
    if terms.has_columns(study):
        label = "Use the costs and capacities in my files. This table then fills their empty cells."
        st.toggle(label, **setting(space, scenario, "cost_columns"))
    try:
        values = {name: terms.of_kind(study, scenario, name) for name in rows}
        notes = costs.hypothetical(study, scenario)
    except InputError:
        values, notes = {}, []
    widths = [3, 2.4, *[2] * len(TERMS)]
    heads = [("Kind", None), ("Preset", "From a case study in Montreal."), *_HEADS.values()]
    for box, (head, about) in zip(st.columns(widths, gap="xsmall"), heads, strict=True):
        box.markdown(f"**{head}**", help=about)
    for place, (name, own) in enumerate(values.items()):
        first, *boxes = st.columns(widths, gap="xsmall", vertical_alignment="center")
        first.text(f"{rows[name]} ({counted(counts[name], 'site')})")
        _row(space, boxes, place, name, own)
    chrome.small_print(
        "kinds",
        [
            " ".join(
                [
                    "All is for a week, in any one currency.",
                    *notes,
                    *[_FROM_A_FILE] * (not study.demo),
                ]
            )
        ],
    )
    if found := space.settings.refusal or faults(space):
        chrome.notice("error", "kinds", "Still to settle", found)
    if st.button("Done", type="primary"):
        _close()
        st.rerun()


def _row(space: Workspace, boxes: list[Any], place: int, name: str, own: dict[str, float]) -> None:
    def store(term: str, value: Any) -> None:
        kinds = {kind.name.casefold(): kind for kind in space.scenario.kinds}
        before = (
            kinds.get(name.casefold(), Kind(name)) if term != "preset" or not value else Kind(name)
        )
        kinds[name.casefold()] = replace(before, **{term: value})
        space.ask(kinds=tuple(kinds.values()))

    hidden: dict[str, Any] = {"label_visibility": "collapsed"}
    preset = next((preset for preset, values in PRESETS.items() if values == own), None)
    with boxes[0]:
        shown = {key: text for key, text in _PRESETS.items() if key or not preset}
        choose(
            f"Preset, row {place + 1}",
            shown,
            preset,
            partial(store, "preset"),
            f"preset-{place}",
            **hidden,
        )
    for box, (term, (head, _)) in zip(boxes[1:], _HEADS.items(), strict=True):
        with box:
            number_box(
                f"{head}, row {place + 1}",
                0.0,
                float(MOST_MODULES if term == "max_modules" else LARGEST[term]),
                optional=True,
                format="%.10g",
                **hidden,
                **bound(f"kind-{place}-{term}", own.get(term), partial(store, term)),
            )
