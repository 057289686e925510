"""The table of sites as it is shown."""

import numpy as np
import pandas as pd

from planner.plan import Plan

DECISIONS = {
    "opened": "New",
    "kept": "Existing",
    "closed": "Closed",
    "unused": "Not chosen",
    "competitor": "Competitor",
}


def site_table(plan: Plan) -> pd.DataFrame:
    """The sites that open, stay or close: new ones first, then by volume."""
    sites = plan.sites.sort_values("captured_demand", ascending=False, kind="stable")
    sites = pd.concat([sites[sites["decision"] == d] for d in ("opened", "kept", "closed")])
    new, captured = sites["decision"] == "opened", sites["captured_demand"]
    labels = {"name": "Site", "id": "Id", "kind": "Kind"}
    table = pd.DataFrame({label: sites[name] for name, label in labels.items() if name in sites})
    if "Site" in table:
        table["Site"] = table["Site"].fillna(table["Id"])
    table["Decision"] = sites["decision"].map(DECISIONS)
    figures = {"Captured": captured}
    if not new.all():
        figures["Today"] = sites["captured_today"].mask(new)
    if new.any() and not new.all():
        figures["Taken from existing"] = sites["taken_from_existing"].where(new)
        figures["Net gain"] = sites["net_gain"].where(new)
    decimals = 0 if captured.max() >= 100 else 2
    for label, values in figures.items():
        table[label] = np.round(values, decimals) + 0.0  # no negative zero
    return table.reset_index(drop=True)
