"""What every page has: its title, its style and its notices."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import streamlit as st

_ASSETS = Path(__file__).parent / "assets"


def start_page(title: str) -> None:
    """Each page calls this itself, so that it is safe to enter first."""
    st.set_page_config(f"{title} · Locker Planner", str(_ASSETS / "icon.svg"), layout="wide")
    st.logo(str(_ASSETS / "logo.svg"))
    st.html(_ASSETS / "style.css")


def notice(kind: Literal["error", "warning"], key: str, heading: str, lines: Iterable[str]) -> None:
    """`lines` may quote the user's files, so they are shown as text and never as Markdown."""
    with st.container(key=f"notice-{kind}-{key}"):
        (st.error if kind == "error" else st.warning)(f"**{heading}**")
        for line in lines:
            st.text(line)
