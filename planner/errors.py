"""The errors that a user can cause, and helpers to word them."""

from collections.abc import Iterable


class InputError(ValueError):
    """A file or a setting cannot be used. `faults` holds one sentence for each cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class ConflictError(InputError):
    """No plan can keep all the rules. `faults` names those that conflict, and says what to do.

    Attributes:
        zones: The ids of zones whose exemption from the coverage rule would end this conflict.
    """

    def __init__(self, *faults: str, zones: tuple[str, ...] = ()) -> None:
        super().__init__(*faults)
        self.zones = zones


class NoPlanError(RuntimeError):
    """The solver ended, after `seconds`, before it had any plan."""

    def __init__(self, message: str, seconds: float) -> None:
        super().__init__(message, seconds)
        self.seconds = seconds

    def __str__(self) -> str:
        return str(self.args[0])


def listing(items: Iterable[object], most: int = 5, width: int = 60) -> str:
    """`A, B, C and 12 more`, with long items cut short."""
    texts = [str(item) for item in items]
    shown = ", ".join(
        text if len(text) <= width else text[: width - 3] + "..." for text in texts[:most]
    )
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def counted(count: int, one: str, many: str | None = None) -> str:
    """`1 zone` or `1,200 zones`; `many` is for plurals that need more than an s."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"
