import re

import pytest

from planner.cli.arguments import parser
from planner.io.columns import RECORDS, TABLES, columns_of
from planner.io.pricing_columns import PRICING
from tests.shared_data import PROJECT


def read(name):
    return (PROJECT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("table", [*TABLES, *RECORDS, *PRICING])
def test_the_docs_list_each_column_as_it_is_defined(table):
    rows = []
    for column in columns_of(table):
        names = ", ".join(f"`{name}`" for name in (column.name, *column.aliases))
        kind = ", ".join(f"`{choice}`" for choice in column.choices) or column.unit or column.kind
        default = "required" if column.required else column.default
        rows.append(f"| {names} | {kind} | {default} | {column.meaning} |")
    assert "\n".join(rows) in read("docs/columns.md"), "\n".join(rows)


def test_the_docs_name_every_flag():
    commands = parser()._subparsers._group_actions[0].choices.values()
    flags = {flag for c in commands for flag in re.findall(r"--[a-z-]+", c.format_usage())}
    assert flags <= set(re.findall(r"--[a-z-]+", read("docs/scripting.md")))


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", read("docs/scripting.md"), re.DOTALL)[1], {})
    assert (tmp_path / "plan.geojson").stat().st_size > 0


def test_links_between_the_docs_hold():
    for page in [PROJECT / "README.md", *PROJECT.glob("d*/*.md")]:
        for target in re.findall(r"]\((?!http)([^)#]+)", read(page)):
            assert (page.parent / target).exists(), (page.name, target)
