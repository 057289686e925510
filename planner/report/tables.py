"""The table of sites that workbooks and GeoPackages share."""

import pandas as pd
from geopandas import GeoDataFrame

from planner.analysis.impact import poorly_used
from planner.plan import with_results
from planner.report.brief import Brief


def sites_with_steps(brief: Brief) -> GeoDataFrame:
    """The sites that open or close come first, in the order to do so; then the kept ones."""
    sites = brief.plan.sites
    numbers = {site: number for number, step in enumerate(brief.steps, 1) for site in step.sites}
    steps = pd.array([numbers.get(site) for site in range(len(sites))], "Int64")
    rest = [j for j in (sites["decision"] != "kept").argsort(kind="stable") if j not in numbers]
    return with_results(sites, step=steps, poorly_used=poorly_used(brief.plan)).iloc[
        [*numbers, *rest]
    ]
