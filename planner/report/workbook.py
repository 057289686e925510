"""An Excel workbook: the proposed plan's sites and zones, and every plan's figures and settings."""

import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple
from datetime import date, datetime
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from planner.figures import Figures
from planner.io.exports import for_json, json_text
from planner.plan import Plan, gain_on_today
from planner.report import pricing
from planner.report.brief import Brief
from planner.report.tables import sites_with_steps
from planner.views import city, grids, wording
from planner.views import pricing as pricing_views

# XML cannot hold these. Excel writes them as _x0007_, and so must escape that form too.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_MOST_EXACT = 10**15
_COSTS = (
    *("Cost a week", "Fixed costs", "Delivery costs", "Saving on home delivery"),
    *("Parcels", "Parcels through sites", "Overflow, sent home"),
)


def render(brief: Brief) -> bytes:
    book = Workbook(write_only=True)
    if brief.plans:
        _lockers(book, brief)
    if plan := brief.pricing:
        tables = {"Offers": plan.offers, "Depots": plan.depots, "Customers": plan.customers}
        for title, table in (tables | {"Depot flows": plan.flows}).items():
            _table(book, title, table)
        figures = [
            [name.replace("_", " ").capitalize(), n] for name, n in asdict(plan.figures).items()
        ]
        notes = [[line] for line in pricing.summary(plan)]
        _sheet(
            book,
            "Profit",
            ["", "Value"],
            [*figures, *pricing_views.settings(plan).rows, [], *notes],
            28,
        )
    book.save(file := io.BytesIO())
    return file.getvalue()


def _lockers(book: Workbook, brief: Brief) -> None:
    settings = grids.settings(brief.plans)
    notes = ["Notes", *(brief.notes.get(name, "") for name in brief.plans)]
    basis = brief.name if brief.scored[brief.name] is brief.plan else brief.model
    _table(book, "Sites", sites_with_steps(brief))
    _table(book, "Zones", brief.plan.zones)
    _sheet(book, "Figures", ["", f"Today (as in {basis})", *brief.plans], _figures(brief), 32)
    remarks = [[text] for text in (f"Sites and Zones show {brief.name}.", brief.demo_note) if text]
    _sheet(book, "Settings", settings.headers, [*settings.rows, notes, [], *remarks], 36)
    if (districts := city.districts(brief.plan)) is not None:
        rows = districts.rename(index={"": city.NO_DISTRICT}).astype(object).itertuples(name=None)
        _sheet(book, "Districts", ["District", *city.DISTRICT_COLUMNS.values()], rows, 18)


def _figures(brief: Brief) -> list[list[Any]]:
    def numbers(plan: Plan, figures: Figures) -> dict[str, float | None]:
        mean = {f"{wording.mean_label(plan.study.unit)} ({plan.study.unit})": figures.mean_km}
        if figures.costs is not None:
            return dict(zip(_COSTS, astuple(figures.costs), strict=True)) | mean
        if figures.by_band is not None:
            bands = wording.bands(plan.scenario, plan.study.unit)
            trips = {f"Trips {b.lower()}": n for b, n in zip(bands, figures.by_band, strict=True)}
            return {"Service level": figures.service_level} | trips | mean
        captured = {
            "Welfare": figures.welfare,
            "Captured demand": figures.captured,
            "Share of demand": figures.share,
        }
        return captured | mean | {"Left unserved": figures.unserved}

    plans = list(brief.scored.values())
    columns = [numbers(plans[0], plans[0].today), *(numbers(p, p.figures) for p in plans)]
    labels = dict.fromkeys(name for own in columns for name in own if own[name] is not None)
    rows: list[list[Any]] = [[name, *(own.get(name) for own in columns)] for name in labels]
    rows.append(["Gain on today", None, *map(gain_on_today, plans)])
    for label, name in (("New", "opened"), ("Kept", "kept"), ("Closed", "closed")):
        rows.append([f"{label} sites", None, *(len(getattr(plan, name)) for plan in plans)])
    return [*rows, brief.figures.rows[-1], [brief.basis]]


def _table(book: Workbook, title: str, table: pd.DataFrame) -> None:
    cells = table.drop(columns="geometry", errors="ignore").astype(object)
    rows = cells.itertuples(index=False, name=None)
    sheet = _sheet(book, title, [str(name) for name in cells], rows, 12)
    sheet.auto_filter.ref = f"A1:{get_column_letter(cells.shape[1])}{len(cells) + 1}"


def _sheet(
    book: Workbook, title: str, headers: list[str], rows: Iterable[Sequence[Any]], width: int
) -> Any:
    sheet: Any = book.create_sheet(title)
    sheet.freeze_panes = "B2"
    for place, header in enumerate(headers, 1):
        wanted = 30 if header == "name" else min(max(len(header) + 4, width), 40)
        sheet.column_dimensions[get_column_letter(place)].width = wanted
    heads = [_cell(sheet, header) for header in headers]
    for cell in heads:
        cell.font = Font(bold=True)
    sheet.append(heads)
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])
    return sheet


def _cell(sheet: Any, given: Any) -> Any:
    """Text is marked as such, so that Excel takes it for no formula, error or number."""
    value = for_json(given)
    exact = isinstance(value, float) or (isinstance(value, int) and abs(value) < _MOST_EXACT)
    naive = isinstance(value, date) and not (isinstance(value, datetime) and value.tzinfo)
    if value is None or exact or naive:
        return value
    text = json_text(value) if isinstance(value, list | dict) else str(value)
    cell: Any = WriteOnlyCell(sheet, _UNWRITABLE.sub(lambda c: f"_x{ord(c[0]):04X}_", text))
    cell.data_type = "s"
    if text[:1] in tuple("=+-@") or text[:1].isdigit():
        cell.quotePrefix = True  # which keeps it text when it is edited
    return cell
