"""From the inputs to a study, as far as they go. Pages, commands and scripts all come this way."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from planner.distance.longitudes import bounds
from planner.errors import InputError, counted, listing
from planner.io import candidates, commuters, crs, geography, limits, measuring, sites, tables
from planner.io.inputs import Inputs
from planner.io.join import Join, join
from planner.io.matrix import check_distances
from planner.io.raw import settle
from planner.io.reading import Memo, Reading, read
from planner.io.source import Source
from planner.io.streets import check_streets
from planner.io.tables import Table
from planner.study import Study

Progress = Callable[[str, float], None]


@dataclass
class Draft:
    """What is known of a study so far.

    Attributes:
        zones: They have no demand column while that is unsettled.
        own_faults: Those that belong to no single file.
        swapped: Files whose longitude and latitude seem swapped.
        far_km: If some sites are far outside the zones, the distance at which that begins.
        repeats: How many sites repeat another.
        systems: For a file with no coordinate system, codes and names of those that fit.
    """

    inputs: Inputs
    files: list[Reading[Any]] = field(default_factory=list)
    zones: Table | None = None
    sites: Table | None = None
    join: Join | None = None
    study: Study | None = None
    own_faults: list[str] = field(default_factory=list)
    own_warnings: list[str] = field(default_factory=list)
    swapped: list[Source] = field(default_factory=list)
    far_km: float | None = None
    repeats: int = 0
    systems: dict[Source, list[tuple[str, str]]] = field(default_factory=dict)

    @property
    def faults(self) -> list[str]:
        found = [*(fault for file in self.files for fault in file.faults), *self.own_faults]
        return list(dict.fromkeys(found))

    @property
    def warnings(self) -> list[str]:
        """Those about the study come first, as they matter most."""
        return [*self.own_warnings, *(text for file in self.files for text in file.warnings)]

    @property
    def unsettled(self) -> list[str]:
        """The notes about the study that do not just confirm the planner's own answer."""
        return [text for text in self.own_warnings if not text.endswith(", as you asked.")]

    def of(self, role: str) -> list[Reading[Any]]:
        return [file for file in self.files if file.role == role]


def assemble(inputs: Inputs, memo: Memo | None = None, progress: Progress | None = None) -> Draft:
    """Never raises for bad input: every step that can be taken is, to find all faults at once."""
    memo, report = memo or Memo(), progress or (lambda step, part: None)
    draft = Draft(inputs)
    tabled, joined = inputs.distances is not None, inputs.demand is not None
    checks: dict[str, tuple[Any, ...]] = {
        "zones": (tables.check_zones, inputs.crs, tabled, inputs.zero_missing, joined),
        "demand": (tables.check_demand, inputs.zero_missing),
        "sites": (tables.check_sites, inputs.crs, tabled),
        "distances": (check_distances,),
        "streets": (check_streets, inputs.crs),
        "commuters": (commuters.check_commuters,),
    }
    for role, source in inputs.files():
        report(f"Reading the {role}", 0.0)
        file = read(memo, role, source, *checks[role])
        # Later steps add to a file's notes, and must not add to what the memo keeps.
        draft.files.append(replace(file, raw=file.raw and file.raw.copy()))
    _require_positions(draft)
    _settle_zones(draft)
    _suggest_systems(draft, memo)
    try:
        _settle_sites(draft)
        _measure(draft, memo, report)
    except InputError as error:
        draft.own_faults += error.faults
    except MemoryError:
        draft.own_faults.append(
            "The study does not fit in this computer's memory. Make it smaller."
        )
    memo.forget_unused()
    return draft


def _places(draft: Draft) -> list[Reading[Table]]:
    return [file for file in (*draft.of("zones"), *draft.of("sites")) if file.result]


def _require_positions(draft: Draft) -> None:
    inputs = draft.inputs
    alone = inputs.zones is None or not (inputs.sites or inputs.candidates)
    for file in _places(draft):
        table, raw = file.result, file.raw
        if table is None or raw is None or table.unplaced is None:
            continue
        if inputs.distances is not None:
            raw.asks.clear()
            if table.frame.geometry.notna().any():
                unmapped = table.unplaced.replace(
                    tables.UNPLACED_ADVICE, "The map leaves them out."
                )
                raw.warnings.append(unmapped)
        else:
            (raw.warnings if alone and not table.stranded else raw.faults).append(table.unplaced)


def _settle_zones(draft: Draft) -> None:
    for zones in draft.of("zones"):
        draft.zones = zones.result
        for demand in draft.of("demand"):
            if zones.result and zones.raw and demand.result and demand.raw:
                settings = draft.inputs.pairs, draft.inputs.zero_missing
                draft.join = join(zones.result, zones.raw, demand.result, demand.raw, *settings)
                draft.zones = draft.join.zones or zones.result


def _suggest_systems(draft: Draft, memo: Memo) -> None:
    shapes = [file.result.frame.geometry.to_numpy() for file in _places(draft) if file.result]
    box = next(filter(None, map(bounds, shapes)), None)
    for file in draft.files:
        if box and file.raw and file.raw.stray and file.faults:
            question = (*file.raw.stray, box)
            found = memo.recall(question, lambda: crs.fitting(*question))  # noqa: B023
            if found:
                draft.systems[file.source] = found
                codes = listing((f"{code} ({name})" for code, name in found), most=3, width=90)
                file.raw.fault(f"these systems would put it where the other files are: {codes}.")


def _settle_sites(draft: Draft) -> None:
    inputs, notes = draft.inputs, draft.own_warnings
    files = [file for file in draft.of("sites") if file.result]
    parts = [file.result for file in files if file.result]
    _notice_misplaced(draft)
    if inputs.candidates and draft.zones and "demand" in draft.zones.frame:
        made, note = candidates.make(draft.zones.frame, inputs.candidates, inputs.grid_km)
        parts.append(made)
        notes.append(note)
    if not parts:
        return
    names = [(file.name, file.source.layer) for file in files]
    notes += [
        f"Several files of sites are called {name}. If one is an older version, remove it."
        for name, layer in dict.fromkeys(names)
        if names.count((name, layer)) > 1
    ]
    draft.sites, renamed = sites.combine(parts)
    notes += renamed
    limits.check_rows(draft.sites.name, "sites", len(draft.sites.frame))
    if draft.zones:
        draft.sites = _without_far_sites(draft, draft.zones, draft.sites)

    repeated, twins = sites.repeats(draft.sites.frame)
    if twins:
        text = (
            f"{draft.sites.name}: {counted(len(twins), 'site repeats', 'sites repeat')} another, "
            f"in the same place ({listing(twins, width=90)})."
        )
        if inputs.drop_repeats:
            notes.append(f"{text} The first of each is kept, as you asked.")
            draft.sites = sites.without(draft.sites, repeated)
        else:
            notes.append(f"{text} Each counts, unless you drop them {settle('--drop-repeats')}.")
            draft.repeats = len(twins)


def _notice_misplaced(draft: Draft) -> None:
    """Rows at 0, 0, and rows whose longitude and latitude seem swapped."""
    files = [(file, file.result.frame) for file in _places(draft) if file.result]
    if not files:
        return
    everything = np.concatenate([geography.points_of(frame) for _, frame in files])
    zones = draft.zones.frame if draft.zones else None
    for file, frame in files:
        noun = file.role.removesuffix("s")
        if (zero := geography.at_zero(frame, everything)).any():
            what = geography.named(frame, zero, noun, "at 0, 0, in the Atlantic")
            draft.own_warnings.append(
                f"{file.name}: {what}. That usually stands for a position that was not found. "
                "Correct or remove them."
            )
            _flag(file, zero)
        if zones is None or file.role == "zones":
            continue
        if (turned := geography.swapped(frame, zones, geography.far_km(zones))).any():
            what = geography.named(frame, turned, noun, "far from the zones")
            advice = "Correct them."
            if 2 * turned.sum() > len(frame):
                draft.swapped.append(file.source)
                advice = f"Swap them in whichever file is wrong {settle('--swap')}."
            draft.own_warnings.append(
                f"{file.name}: {what}, and would be among them with longitude and latitude "
                f"swapped. {advice}"
            )
            _flag(file, turned)


def _flag(file: Reading[Table], rows: Any) -> None:
    if file.raw:
        file.raw.flagged.update(file.raw.cells.index[rows])


def _without_far_sites(draft: Draft, zones: Table, table: Table) -> Table:
    """Sites a little outside the zones do draw their customers, so only far ones get a note."""
    limit, frame = draft.inputs.drop_beyond_km, table.frame
    if limit is None and draft.inputs.distances:
        return table
    if limit is None:
        _check_size(draft.inputs, zones, table)
    km = geography.outside_km(frame, zones.frame)
    if limit is not None and (dropped := km > limit).any():
        beyond = f"more than {limit:g} km " if limit else ""
        what = geography.named(frame, dropped, "site", f"{beyond}outside the zones")
        if dropped.all():
            raise InputError(f"{table.name}: {what}, and that is all of them. Check both files.")
        draft.own_warnings.append(f"{table.name}: {what}. They are left out, as you asked.")
        return sites.without(table, dropped)
    reach = geography.far_km(zones.frame)
    if limit is None and (far := km > reach).any():
        what = geography.named(frame, far, "site", f"more than {reach:g} km outside the zones")
        advice = f"Drop what does not belong {settle(f'--drop-beyond-km {reach:g}')}."
        if far.all():
            advice = "Check that the files cover the same place."
        else:
            draft.far_km = reach
        draft.own_warnings.append(f"{table.name}: {what}. {advice}")
    return table


def _check_size(inputs: Inputs, zones: Table, places: Table) -> None:
    straight = not (inputs.distances or inputs.streets)
    limits.check_pairs(len(zones.frame), len(places.frame), straight=straight)


def _measure(draft: Draft, memo: Memo, report: Progress) -> None:
    zones, places, inputs = draft.zones, draft.sites, draft.inputs
    if zones is None or places is None:
        return
    _check_size(inputs, zones, places)
    commutes = None
    for file in draft.of("commuters"):
        if file.result and file.raw and "demand" in zones.frame:
            commutes = commuters.link(file.result, file.raw, zones, inputs.population)
    given = next(iter(draft.of("distances")), None)
    if given and given.result and given.raw and all(file.result for file in draft.of("sites")):
        measured = measuring.from_table(given.result, given.raw, zones, places)
    elif draft.faults:
        return
    elif inputs.streets:
        measured = measuring.along_streets(draft.of("streets")[0], zones, places, memo, report)
    else:
        report("Measuring straight lines", 0.0)
        measured = measuring.straight(zones, places, inputs.detour)
    if measured and not draft.faults:
        draft.own_warnings += measured.warnings
        if km := geography.too_wide_km(zones.frame, places.frame):
            draft.own_warnings.append(
                f"{zones.name}: a typical zone is {km:.1f} km across and holds several sites, but "
                "all its demand counts from its centre. That favours sites near the centres, and "
                "makes distances look short. Smaller zones give a truer plan."
            )
        warnings = tuple(draft.warnings)
        about = (measured.unit, measured.how, measured.detour, None, commutes)
        draft.study = Study(zones.frame, places.frame, measured.km, warnings, *about)
