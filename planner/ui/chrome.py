"""What every page has: its title, its style and its notices."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal

import streamlit as st

from planner.views import backdrop
from planner.views.grid import Grid

Kind = Literal["error", "warning", "question"]

_ASSETS = Path(__file__).parent / "assets"


def start_page(title: str) -> None:
    """Each page calls this itself, so that it is safe to enter first."""
    st.set_page_config(f"{title} · Locker Planner", str(_ASSETS / "icon.svg"), layout="wide")
    st.logo(str(_ASSETS / "logo.svg"))
    st.html(_ASSETS / "style.css")
    st.html(backdrop.ASSETS / "grid.css")


def notice(kind: Kind, key: str, heading: str, lines: Iterable[str]) -> None:
    """`lines` may quote the user's files, so they are shown as text and never as Markdown."""
    with st.container(key=f"notice-{kind}-{key}"):
        {"error": st.error, "warning": st.warning, "question": st.info}[kind](f"**{heading}**")
        for line in lines:
            st.text(line)


def grid(table: Grid, key: str) -> None:
    st.container(key=f"grid-{key}").html(table.html())


def file_name(title: str, suffix: str) -> str:
    return ("-".join(re.findall(r"\w+", title.lower()))[:60] or "locker-plan") + suffix


def small_print(key: str, lines: Sequence[str]) -> None:
    """Like a caption, for text from the user's files."""
    if lines:
        st.container(key=f"small-print-{key}").text("\n".join(lines))
