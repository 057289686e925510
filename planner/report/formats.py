"""The kinds of report, by the ending of the file's name."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path

from planner.io import saving
from planner.project.project import Project
from planner.report import geopackage, pdf, web_page, workbook
from planner.report.brief import Brief

FORMATS: dict[str, Callable[[Brief], bytes]] = {
    ".pdf": pdf.render,
    ".html": web_page.render,
    ".xlsx": workbook.render,
    ".gpkg": geopackage.render,
}


def save_report(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a `.pdf`, `.html`, `.xlsx` or `.gpkg` file. It warns if a PDF lacks a font."""
    for line in write(Brief.of(project), Path(path)):
        warnings.warn(line, stacklevel=2)


def write(brief: Brief, path: Path) -> list[str]:
    """Returns what the reader should be warned of."""
    render = saving.format_for(path, FORMATS, "report")
    saving.write(path, render(brief))
    return pdf.missing_fonts(brief) if render is pdf.render else []
