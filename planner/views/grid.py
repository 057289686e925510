"""A table of finished text."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

_MOST_IN_FULL = 25  # rows; a longer table scrolls, in a frame


@dataclass(frozen=True)
class Grid:
    """A cell's lines after its first are small print. Columns from `numbers_from` are figures."""

    headers: list[str]
    rows: list[list[str]]
    numbers_from: int = 1

    def text(self) -> list[str]:
        """In columns, for a terminal."""
        rows = [self.headers, *self.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        sides = ["<" if place < self.numbers_from else ">" for place in range(len(widths))]
        return ["  " + "  ".join(map("{:{}{}}".format, row, sides, widths)) for row in rows]

    def html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            parts = []
            for place, cell in enumerate(cells):
                first, *small = map(escape, cell.split("\n"))
                kind = ' class="number"' * (place >= self.numbers_from)
                notes = "".join(f"<small>{text}</small>" for text in small)
                parts.append(f"<{tag}{kind}>{first}{notes}</{tag}>")
            return f"<tr>{''.join(parts)}</tr>"

        long = " locker-long" * (len(self.rows) > _MOST_IN_FULL)
        body = "".join(line("td", row) for row in self.rows)
        return (
            f'<div class="locker-grid{long}"><table><thead>{line("th", self.headers)}</thead>'
            f"<tbody>{body}</tbody></table></div>"
        )
