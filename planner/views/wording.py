"""Numbers and sentences as a manager would put them."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from planner.answer import Answer
from planner.checks import EVERY_DISTRICT
from planner.errors import counted, listing
from planner.figures import Figures
from planner.io.demo import DEMOS
from planner.io.raw import SETTLED
from planner.plan import GAP_IN_THE_SAVING, OPTIMAL_GAP, Plan
from planner.pricing.plan import PricingPlan
from planner.scenario import Scenario
from planner.study import STATUSES, Study, Unit

_OF_A_FILE = re.compile("--(column|layer|status|swap|decimal|encoding|unit|crs|zero-missing)")

_WIDEST_GAP = 0.25

DEMO_NOTE = (
    "Demo data: demand is residents by census tract, and the candidates are subway stations. "
    "The existing lockers are hypothetical."
)
SERVICE_IGNORES = (
    "Under the service goal everyone uses one of your sites: home delivery, competitors and "
    "commuters are left out."
)
COST_IGNORES = "Under the cost goal commuters are left out: everyone chooses from home."
WELFARE = (
    "What the lockers add to customers' options: the logarithm of how many times as attractive "
    "all their options become, summed over all demand. Unlike captured demand, it also counts a "
    "better locker for those who use one already."
)


def amount(value: float) -> str:
    """Three significant digits: `709,000`, `12.3`, `0.437`."""
    if abs(value) < 0.0005:
        return "0"
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{round(rounded, 3):g}"


def money_places(total: float) -> int:
    """The decimals that give a total cost five digits."""
    return min(max(4 - math.floor(math.log10(total)), 0), 6) if total > 0 else 2


def percent(part: float) -> str:
    """Never `0%` for something, nor `100%` for less than all."""
    if 0 < part < 0.001:
        return "under 0.1%"
    if 0.995 <= part < 1 - 1e-9:
        return "over 99%"
    return f"{part:.1%}" if 0 < part < 0.0995 else f"{part:.0%}"


def distance(km: float, unit: Unit = "km") -> str:
    if unit == "min":
        return f"{round(km, 1 if km >= 1 else 2):,g}\u00a0min"
    metres = round(km * 1000, -1 if km >= 0.1 else 0)
    return f"{metres:.0f}\u00a0m" if metres < 1000 else f"{amount(km)}\u00a0km"


def mean_label(unit: Unit) -> str:
    return "Mean travel time" if unit == "min" else "Mean distance"


def columns_used(titles: Mapping[str, str]) -> str:
    """`id, demand = Residents`."""
    return ", ".join(name if name == own else f"{name} = {own}" for name, own in titles.items())


def for_page(message: str, where: str, file: str = "") -> str:
    """A message without the command line's flags, and without the name of the `file` it is under.

    Args:
        where: Where on the page the setting is, unless it is right there.
    """

    def place(found: re.Match[str]) -> str:
        of_page = where == "under Adjust" and not _OF_A_FILE.match(found[1])
        return f" {where}" if where and not of_page else ""

    text = SETTLED.sub(place, message)
    if file and text.startswith(f"{file}: "):
        text = text.removeprefix(f"{file}: ")
        return text[:1].upper() + text[1:]
    return text


def proof(plan: Plan | Answer | PricingPlan) -> str:
    """How good the plan is known to be. The gap is rounded up, so the claim stays true."""
    if proven(plan):
        drawn = isinstance(plan, PricingPlan) and plan.scenario.method != "h-a"
        return "Proven best" + " for its sample" * (drawn or plan.sample_cost is not None)
    gap, of = _shown_gap(plan)
    if gap > _WIDEST_GAP:
        return "Best plan found, not proven"
    digits = 2 if gap < 0.001 else 1 if gap < 0.1 else 0
    rounded = math.ceil(gap * 100 * 10**digits) / 10**digits
    return f"Within {rounded:.{digits}f}% of the best {of}"


def proven(plan: Plan | Answer | PricingPlan) -> bool:
    """Under the cost goal that takes more than the status `optimal`: a narrow gap in the saving."""
    if plan.gap is None or plan.gap > OPTIMAL_GAP:
        return False
    return plan.gap < 1e-8 or _shown_gap(plan)[0] <= 1.001 * GAP_IN_THE_SAVING


def bounded(plan: Plan | Answer | PricingPlan) -> bool:
    """A wider gap says nothing of the plan, and would read like a poor score."""
    return _shown_gap(plan)[0] <= _WIDEST_GAP


def _shown_gap(plan: Plan | Answer | PricingPlan) -> tuple[float, str]:
    """The saving is a small part of the cost, so a gap on the cost would flatter the plan."""
    if plan.gap is None or plan.sample_cost is None:
        return math.inf if plan.gap is None else plan.gap, "possible"
    if (saving := plan.objective + (plan.saving or 0) - plan.sample_cost) > 0:
        return plan.gap * plan.sample_cost / saving, "saving for its sample"
    return plan.gap, "cost for its sample"


def standing(plan: Plan) -> str:
    """`proof`, for any plan."""
    if plan.violations:
        return "Breaks a rule"
    return proof(plan) if plan.solver else "Chosen by hand"


def data_name(study: Study, studies: Sequence[Study]) -> str:
    """A demo's name, or else a number that tells the study from the others."""
    if study.demo:
        return f"{DEMOS.get(study.demo, study.demo)} (demo)"
    return f"Data set {[other for other in studies if not other.demo].index(study) + 1}"


def demand_noun(study: Study) -> str:
    return "residents" if study.demo else "demand"


def ending(plan: Plan | PricingPlan) -> str:
    seconds = f"{plan.seconds:.1f} s" if plan.seconds < 10 else f"{plan.seconds:.0f} s"
    return {
        None: f"still searching, {plan.seconds:.0f} s",
        "finished": f"solved in {seconds}",
        "stopped": f"stopped after {seconds}",
        "time_limit": f"time limit reached after {seconds}",
    }[plan.ending]


def achieved(plan: Plan | Answer) -> str:
    """`captured 709,000` or `service level 74.2%`."""
    if plan.scenario.goal == "service":
        return f"service level {plan.objective:.1%}"
    if plan.saving is not None:
        return f"saving {amount(plan.saving)}"
    verb = "welfare" if plan.scenario.objective == "welfare" else "captured"
    return f"{verb} {amount(plan.objective)}"


def objective_name(scenario: Scenario) -> str:
    if scenario.goal != "capture":
        return "service level" if scenario.goal == "service" else "cost"
    return "welfare" if scenario.objective == "welfare" else "captured demand"


def change(value: float, goal: str) -> str:
    """A change in the objective: `−1,230`, or `+0.42 points` of service level."""
    size = amount(abs(value) * (100 if goal == "service" else 1))
    sign = "" if size == "0" else "+" if value > 0 else "−"
    return sign + size + (" points" if goal == "service" else "")


def reason(decision: str, if_reversed: float, scenario: Scenario) -> str:
    """What reversing one site's decision would do, with all others as they are."""
    reversal = {"opened": "Without it", "kept": "If it closed", "closed": "If it stayed"}[decision]
    return f"{reversal}: {objective_name(scenario)} {change(if_reversed, scenario.goal)}"


def rules(scenario: Scenario, unit: Unit = "km") -> str:
    """`2 pinned; new sites 500 m apart`, or nothing."""
    lists = {"pinned": scenario.pin, "banned": scenario.ban, "kept": scenario.keep}
    parts = [f"{len(sites):,} {word}" for word, sites in lists.items() if sites]
    if scenario.spacing_km:
        parts.append(f"new sites at least {distance(scenario.spacing_km)} apart")
    lines = filter(None, [*district_limits(scenario), cover_rule(scenario, unit)])
    return "; ".join([*parts, *(line[0].lower() + line[1:] for line in lines)])


def cover_rule(scenario: Scenario, unit: Unit) -> str:
    if scenario.cover_km is None:
        return ""
    zones = f"zone of {listing(scenario.cover_segments)}" if scenario.cover_segments else "zone"
    but = f", but for {len(scenario.exempt):,} exempt" if scenario.exempt else ""
    return f"A locker within {scenario.cover_km:g} {unit} of every {zones}{but}"


def district_limits(scenario: Scenario, most: int = 8) -> list[str]:
    lines = []
    for word, limits in (("least", scenario.district_min), ("most", scenario.district_max)):
        named = [f"{number:,} in {name}" for name, number in limits if name != EVERY_DISTRICT]
        if (every := dict(limits).get(EVERY_DISTRICT)) is not None:
            named.append(f"{every:,} in every {'other ' * bool(named)}district")
        if named:
            lines.append(f"At {word} {listing(named, most)}")
    return lines


def level_meaning(scenario: Scenario, unit: Unit) -> str:
    steps = (f"{100 * a:g}% up to {distance(far, unit)}" for far, a in scenario.service_steps)
    return f"The mean score of all trips to a locker: {', '.join(steps)}, and then 0."


def bands(scenario: Scenario, unit: Unit) -> list[str]:
    """A label for each of `Figures.by_band`."""
    ends = [f"{far:g}" for far, _ in scenario.service_steps]
    between = (f"{near}–{far}\u00a0{unit}" for near, far in pairwise(ends))
    return [f"Up to {ends[0]}\u00a0{unit}", *between, f"Over {ends[-1]}\u00a0{unit}"]


def unserved(figures: Figures) -> str:
    """Where the demand that is not captured goes."""
    text = "Demand that uses none of your lockers. It is delivered at home"
    if figures.to_competitors:
        text += ", or goes to competitors"
    if figures.unreachable:
        text += f". Of it, {amount(figures.unreachable)} is in zones that reach no open site"
    return text + "."


def competitors(figures: Figures) -> str:
    return f"Competitors win {amount(figures.to_competitors)} of the unserved demand."


def site_counts(statuses: Iterable[str]) -> str:
    """`476 sites (316 candidate, 160 existing)`."""
    counts = Counter(statuses)
    kinds = ", ".join(f"{counts[status]:,} {status}" for status in STATUSES if status in counts)
    return f"{counted(counts.total(), 'site')} ({kinds})"


def alpha_meaning(scenario: Scenario, unit: Unit = "km") -> str:
    if scenario.alpha == 0:
        return "Distance makes no difference to customers."
    km = 3.0 if unit == "min" else 0.25 if scenario.alpha >= 1 else 1.0
    scale = scenario.scale if scenario.goal == "cost" else 1
    part = percent(max(math.exp(-scenario.alpha * km**scenario.power / scale), 1e-9))
    if scenario.power == 1:
        return f"A locker {distance(km, unit)} further away is {part} as attractive."
    return f"A locker {distance(km, unit)} away is {part} as attractive as one at the door."


def gamma_meaning(scenario: Scenario, unit: Unit = "km") -> str:
    if math.isinf(scenario.gamma) or scenario.alpha == 0:
        return "Customers consider every open locker, however far."
    if scenario.gamma == 0:
        return "Customers consider only their nearest locker."
    if scenario.power != 1:
        part = percent(1 / (1 + scenario.gamma))
        return f"Customers ignore lockers that are less than {part} as attractive as their best."
    beyond = distance(math.log1p(scenario.gamma) / scenario.alpha, unit)
    return f"Customers ignore lockers more than {beyond} beyond their nearest."


def home_meaning(scenario: Scenario, unit: Unit = "km") -> str:
    if (weight := scenario.outside_weight) is not None:
        return f"Home delivery is {weight:g} times as attractive as a locker at the door."
    where = f"{distance(scenario.outside_km, unit)} away" if scenario.outside_km else "at the door"
    return f"Home delivery is as attractive as a locker {where}."
