"""Each site's status, from the planner's word for the whole file or from a column."""

from collections.abc import Mapping

import pandas as pd

from planner.errors import listing
from planner.io import vocabulary
from planner.io.cells import DASHES, as_text
from planner.io.raw import RawTable, settle
from planner.io.source import OMIT
from planner.study import STATUSES


def _meaning(word: str) -> str | None:
    known = vocabulary.STATUS_WORDS.items()
    return next((status for status, terms in known if terms.is_all_of(word)), None)


def _words(cells: pd.Series) -> pd.Series:
    text = as_text(cells)
    return text.mask(text.str.casefold().isin([*DASHES, "null"]))


def is_named(header: str) -> bool:
    return vocabulary.STATUS.found_in(header)


def unknown_words(cells: pd.Series) -> list[str]:
    return [word for word in _words(cells).dropna().unique() if _meaning(word) is None]


def understood(cells: pd.Series) -> bool:
    return bool(_words(cells).notna().any()) and not unknown_words(cells)


def read(raw: RawTable, given: str | Mapping[str, str] | None) -> pd.Series:
    """Leaves out the rows whose word the planner has mapped to `omit`."""
    title = raw.titles.get("status")
    if title is not None and given is None and _is_about_buildings(raw.cells[title]):
        del raw.titles["status"]
    if isinstance(given, str):
        raw.titles.pop("status", None)
        if title and understood(cells := raw.cells[title]):
            differ = _words(cells).map(_meaning, na_action="ignore").fillna(given) != given
            if differ.any():
                raw.warn(f"{raw.describe(differ, f'another {title}')}, but all count as {given}.")
        return pd.Series(given, index=raw.cells.index, dtype="str")
    if title is None or "status" not in raw.titles:
        if given:
            raw.fault(f"there is no status column. Choose one {settle('--column status=HEADER')}.")
        _hint_at_column(raw)
        return pd.Series("candidate", index=raw.cells.index, dtype="str")

    text = _words(raw.cells[title])
    mapped = {word.strip().casefold(): status for word, status in (given or {}).items()}
    meanings = {w: mapped.get(w.casefold()) or _meaning(w) for w in text.dropna().unique()}
    statuses = text.map(meanings).astype("str").mask(text.isna(), "candidate")
    unknown = statuses.isna()
    raw.fault_in(
        unknown,
        f"an unknown {title} such as '{listing(text[unknown][:1])}'",
        f"Use one of: {listing(STATUSES)}; or say what it means "
        f"{settle('--status WORD=existing')}.",
        ask="status",
    )
    if (omitted := (statuses == OMIT).to_numpy()).any():
        raw.warn(f"{raw.describe(omitted, f'a {title} that you omit')}. Such rows are left out.")
        raw.withdrawn |= frozenset(raw.cells.index[omitted])
        raw.keep(~omitted)
        if omitted.all():
            raw.fault("every row is omitted. Keep at least one.", ask="status")
    return statuses[~omitted]


def _is_about_buildings(cells: pd.Series) -> bool:
    """A register of markets or malls has its own status, in which "existing" means no locker."""
    found = _words(cells).dropna().unique()
    ours = any(_meaning(word) in ("candidate", "competitor") for word in found)
    return not ours and any(map(vocabulary.BUILDING_STATES.is_all_of, found))


def _hint_at_column(raw: RawTable) -> None:
    for title, cells in raw.cells.items():
        text = as_text(cells)
        marks = text.str.casefold().isin(["existing", "competitor"]).any()
        flags = any(
            vocabulary.STATUS_WORDS[status].is_all_of(str(title)) for status in STATUSES[1:]
        )
        if marks or ((flags or is_named(str(title))) and text.notna().any()):
            raw.warn(
                f"every site counts as a candidate. If the column {title} "
                f"({listing(text.dropna().unique(), most=3)}) marks your lockers, choose it as the "
                f"status {settle('--column status=HEADER')}."
            )
            return
