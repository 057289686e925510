"""The Pricing page's sidebar, title and files."""

from functools import partial
from typing import Any

import streamlit as st

from planner.checks import LARGEST, LARGEST_COUNT
from planner.errors import listing
from planner.pricing.loading import NEEDED
from planner.pricing.scenario import METHODS
from planner.ui import chrome, controls, side_cards
from planner.ui.pricer import Pricer
from planner.ui.state import bound, choose, number_box
from planner.views import pricing

_CARDS = {
    "depots": ("Depots", "Each with its position, capacity and fixed cost."),
    "customers": ("Customers", "Each with its position, demand, shipper and category."),
    "offers": ("Offers", "The prices that each shipper may be offered, by service level."),
    "costs": ("Costs", "Optional: a unit cost by depot and customer, in place of a cost a km."),
}


def sidebar(own: Pricer) -> None:
    study, scenario = own.study, own.space.pricing

    def setting(name: str) -> dict[str, Any]:
        return bound(f"pricing-{name}", getattr(scenario, name), partial(own.ask, name))

    def number(label: str, name: str, step: float, about: str) -> None:
        number_box(label, step=step, format="%.6g", help=about, **setting(name))

    with st.sidebar:
        about = "What one unit of price does to utility. Further below 0, price matters more."
        number("Price sensitivity", "price_sensitivity", 0.01, about)
        st.caption(pricing.response(study, scenario) if study else "")
        about = "The utility of refusing, such as to stay with another carrier (the opt-out)."
        number("Pull of the alternative", "opt_out", 0.25, about)
        about = "The scale of what you cannot foresee. At 0 an offer is accepted or not for sure."
        number("Uncertainty", "scale", 0.25, about)
        with st.container():
            if study is None or study.by_km:
                about = "Of one unit of demand, in a straight line from its depot."
                number("Cost a km", "cost_per_km", 0.1, about)
            if own.unchanged:
                chrome.notice("warning", "pricing", "Not changed", own.unchanged)
        with st.expander("Advanced"):
            methods, store = {name: name for name in METHODS}, partial(own.ask, "method")
            choose("Method", methods, scenario.method, store, "pricing-method")
            st.caption(METHODS[scenario.method])
            exact = scenario.method == "h-a"
            number_box(
                "Draws", 1, int(LARGEST["draws"]), step=500, disabled=exact, **setting("draws")
            )
            number_box("Seed of the draws", 0, LARGEST_COUNT, **setting("seed"))
            controls.time_limit(own.space)


def title(own: Pricer) -> None:
    study, space = own.study, own.space
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Which depots, and what prices?", anchor=False)
        if study and study.demo:
            st.caption("Demo, with hypothetical shippers and costs", width="content")
        elif study and not own.files():
            st.caption("Data from the project", width="content")
            st.button("Back to the demo", on_click=setattr, args=[space, "priced", None])
        side_cards.templates(_CARDS)


def files(own: Pricer) -> None:
    """They come with what is still lacking."""
    loaded = own.loaded
    with st.expander("Your own tables", key="pricing-files"):
        side_cards.cards(own, _CARDS)
    with st.container(gap="xsmall"):
        faulty = [role for role, file in loaded.files.items() if file.faults]
        lacking = [role for role in NEEDED if role not in loaded.files]
        if loaded.faults:
            chrome.notice("error", "tables", "The tables do not fit together", loaded.faults)
        elif loaded.files and (faulty or lacking):
            steps = [f"settle the {listing(faulty)}"] * bool(faulty)
            steps += [f"load the {listing(lacking)}"] * bool(lacking)
            st.info(f"Under Your own tables, {' and '.join(steps)}.")
