"""Writing a file so that it is either whole or as it was."""

import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from planner.errors import InputError, listing

T = TypeVar("T")


def format_for(path: Path, formats: Mapping[str, T], what: str) -> T:
    """The format for this path. Call it before a solve, to fail before the work is done."""
    if path.suffix.lower() not in formats:
        endings = listing(formats, len(formats))
        raise InputError(f"{path}: the {what} file's name must end in one of {endings}.")
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")
    return formats[path.suffix.lower()]


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """An earlier file stays whole until the new one is on the disk."""
    target = Path(os.path.realpath(path))  # a link stays a link
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("wb") as file:
            with suppress(OSError):
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write(path: Path, data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)
