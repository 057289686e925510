"""Files that are no part of the study: records and the tables for pricing. No widgets here."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from planner.errors import InputError, listing
from planner.io.formats import bundles
from planner.io.raw import Upload
from planner.io.reading import Reading
from planner.io.source import Source
from planner.ui.workspace import Workspace, adjusted


@dataclass
class SideFiles(ABC):
    """They lie in `space.records`. `refusal` says why the latest change was not made."""

    space: Workspace
    refusal: tuple[str, ...] = ()

    @abstractmethod
    def files(self) -> dict[str, Reading[Any]]:
        """By role."""

    def upload(self, role: str, files: Iterable[Upload]) -> None:
        earlier = getattr(self.space.records.get(role), "data", None)
        uploads = bundles.grouped(files, [earlier] if isinstance(earlier, Upload) else [])
        self.refusal = ()
        if len(uploads) > 1:
            names = listing(upload.name for upload in uploads)
            self.refusal = (f"These are {len(uploads)} files: {names}. Load one of them.",)
        elif uploads:
            self.space.records[role] = Source(uploads[0])

    def adjust(self, role: str, **settings: Any) -> None:
        self.refusal = ()
        try:
            self.space.records[role] = adjusted(self.space.records[role], settings)
        except InputError as error:
            self.refusal = error.faults

    def remove(self, role: str) -> None:
        self.space.records.pop(role, None)
        self.refusal = ()
