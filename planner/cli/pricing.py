"""`price`: its flags, and what it does."""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import fields
from pathlib import Path

from planner import checks
from planner.cli import projects, questions, study_flags
from planner.cli.studies import SECONDS_BETWEEN_LINES, tell, warn
from planner.errors import InputError, NoPlanError
from planner.io import saving
from planner.io.source import Source
from planner.pricing import exports, verbs
from planner.pricing.demo import load_pricing_demo
from planner.pricing.loading import NEEDED, load_pricing
from planner.pricing.plan import PricingPlan
from planner.pricing.scenario import METHODS, PricingScenario
from planner.pricing.study import PricingStudy
from planner.views import pricing, wording


def add(command: ArgumentParser) -> None:
    command.set_defaults(files=[])
    for flag, about in (
        ("--depots", "id, position, capacity and fixed_cost. With no files, the demo is used"),
        ("--customers", "id, position, demand, shipper and category"),
        ("--offers", "shipper, service and price"),
        ("--costs", "depot_id, customer_id and unit_cost (default: by --cost-per-km)"),
    ):
        study_flags.add_file(command, flag, about)
    usual = PricingScenario()
    command.add_argument("--crs", metavar="CODE", help="for files in metres or feet")
    study_flags.add_reading(command, ("--column", "--layer", "--swap", "--decimal", "--encoding"))
    about = " ".join(f"{name}: {good_for}" for name, good_for in METHODS.items())
    command.add_argument("--method", choices=list(METHODS), help=about)
    for name, kind, metavar, about in (
        ("price_sensitivity", float, "A", "what one unit of price does to utility; negative"),
        ("opt_out", float, "U", "the utility of refusing"),
        ("scale", float, "B", "of the noise in utility; at 0 acceptance is certain or impossible"),
        ("cost_per_km", float, "C", "for each unit of demand, without --costs"),
        ("draws", int, "N", "of who accepts, for all methods but h-a"),
        ("seed", int, "N", "of those draws"),
    ):
        about += f" (default: {getattr(usual, name):g})"
        command.add_argument(f"--{name.replace('_', '-')}", type=kind, metavar=metavar, help=about)
    about = "also score the plan on this many fresh draws"
    command.add_argument("--fresh-draws", type=int, metavar="N", help=about)
    output = command.add_argument_group("output").add_argument
    for name, about in (
        ("--out", "depots, customers and flows (.geojson), or the table of depots (.csv)"),
        ("--out-offers", "the table of offers (.csv)"),
        ("--out-customers", "the table of customers (.csv)"),
        ("--project", "add the plan to this project (.lockers)"),
    ):
        output(name, type=Path, metavar="FILE", help=about)
    output("--json", action="store_true", help="print one JSON object")


def price(arguments: Namespace) -> int:
    given = {field.name: getattr(arguments, field.name) for field in fields(PricingScenario)}
    scenario = PricingScenario(**{name: own for name, own in given.items() if own is not None})
    if arguments.fresh_draws is not None:
        checks.as_count("draws", arguments.fresh_draws)
    paths = (arguments.out, arguments.out_offers, arguments.out_customers)
    outputs = {table: path for table, path in zip(exports.FORMATS, paths, strict=True) if path}
    questions.check_outputs(arguments, outputs, exports.FORMATS)
    if arguments.project:
        projects.with_room_for_pricing(arguments.project)
    study = _study(arguments)
    warn([*study.warnings, *_unused(arguments, study, scenario)])
    next_line, fresh = SECONDS_BETWEEN_LINES, None

    def progress(plan: PricingPlan) -> None:
        nonlocal next_line
        if plan.seconds >= next_line:
            next_line += SECONDS_BETWEEN_LINES
            profit = pricing.money(plan, plan.objective)
            tell(f"{plan.seconds:4.0f} s  profit {profit}. {wording.proof(plan)}")

    with questions.stop_on_interrupt() as stop:
        plan = verbs.price(
            study, scenario, time_limit=arguments.time_limit, on_progress=progress, stop=stop
        )
        try:
            if arguments.fresh_draws:
                fresh = verbs.score_on_fresh_draws(plan, arguments.fresh_draws, stop=stop)
        except NoPlanError:
            warn(["Stopped before the plan was scored on fresh draws."])
    questions.show(
        json.dumps(pricing.as_json(plan, fresh)) if arguments.json else pricing.as_text(plan, fresh)
    )
    warn(pricing.doubts(plan))
    for table, path in outputs.items():
        saving.write(path, saving.format_for(path, exports.FORMATS[table], table)(plan))
    if arguments.project:
        projects.add_pricing(plan, arguments.project)
    return 0


def _study(arguments: Namespace) -> PricingStudy:
    sources = {named.role: Source(named.paths[0], **named.settings) for named in arguments.files}
    if not sources:
        warn([pricing.DEMO_NOTE])
        return load_pricing_demo()
    if lacking := [f"--{role}" for role in NEEDED if role not in sources]:
        raise InputError(f"Add {' and '.join(lacking)}, or give no files to use the demo.")
    return load_pricing(**sources, crs=arguments.crs)


def _unused(arguments: Namespace, study: PricingStudy, scenario: PricingScenario) -> list[str]:
    found = []
    if arguments.cost_per_km is not None and not study.by_km:
        found.append("--cost-per-km gives way to --costs.")
    if arguments.cost_per_km is None and study.by_km and not study.demo:
        found.append("A unit of demand is taken to cost 1 a km. Set --cost-per-km, or add --costs.")
    if arguments.draws is not None and scenario.method == "h-a":
        found.append("--draws does not count under h-a, which uses the exact chances.")
    return found
