"""What storage asks of a kind of analysis, and the JSON that all kinds have in common."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import Message, Part
from absorb_cli.settings import PER_OUTCOME, SIDES, Settings
from absorb_cli.storage.saved_json import MalformedError, decode
from absorb_cli.studies.arms import ArmTable
from absorb_cli.studies.measures import MEASURE_NAMES, MOST_OUTCOMES, Outcome
from absorb_cli.studies.review import ReviewTable
from absorb_cli.studies.table import GapRemark, Studies, Supplied

FIRST_SCHEMA = 1
# Of any kind of result whose settings are `is_extended`. Earlier releases refuse it.
EXTENDED_SCHEMA = 4
Json = dict[str, Any]
Files = dict[str, str | bytes]


class SavedRecord(Protocol):
    """What every analysis finds."""

    @property
    def settings(self) -> Settings: ...
    @property
    def warnings(self) -> tuple[Notice, ...]: ...
    @property
    def versions(self) -> dict[str, str]: ...
    @property
    def converged(self) -> bool: ...


AnyTable = Studies | ArmTable | ReviewTable
Table = TypeVar("Table", bound=AnyTable)
Found = TypeVar("Found", bound=SavedRecord)


class SavedFields:
    """A saved JSON object, read a field at a time. A bad field raises `MalformedError`."""

    def __init__(self, document: Json) -> None:
        self._document = document

    def take(self, path: str, kind: Any, if_absent: Any = None) -> Any:
        value: Any = self._document
        for key in path.split("."):
            value = value.get(key, if_absent) if isinstance(value, dict) else None
        return decode(kind, value, path)

    def of_table(self) -> dict[str, Any]:
        """The fields that `Studies` and `ArmTable` share."""
        outcomes = self.take("outcomes", tuple[Outcome, ...])
        require(
            outcomes=1 <= len(outcomes) <= MOST_OUTCOMES
            and all(outcome.measure in (None, *MEASURE_NAMES) for outcome in outcomes)
            and all(outcome.labelled_side in (None, *SIDES) for outcome in outcomes)
        )
        labels = self.take("table.study", tuple[str, ...])
        supplied = self.take("input.supplied", tuple[Supplied, ...], ())
        places = ((0 <= s.row < len(labels), 0 <= s.outcome < len(outcomes)) for s in supplied)
        require(**{"input.supplied": all(map(all, places))})
        return {
            "labels": labels,
            "outcomes": outcomes,
            "source": self.take("input.name", str),
            "sha256": self.take("input.sha256", str),
            "columns_used": self.take("input.columns_used", str, ""),
            "choices": self.take("input.choices", tuple[str, ...], ()),
            "gap_notes": self.take("input.gap_notes", tuple[GapRemark, ...], ()),
            "supplied": supplied,
        }

    def of_record(self) -> dict[str, Any]:
        """The fields of a `SavedRecord`."""
        settings, versions = self.take("settings", Settings), self.take("versions", dict[str, str])
        count = len(self.take("outcomes", list[Any]))
        require(
            versions="absorb" in versions,
            settings=all(len(getattr(settings, name) or ()) in (0, count) for name in PER_OUTCOME),
        )
        warnings = self.take("warnings", tuple[Notice, ...])
        return {"settings": settings, "versions": versions, "warnings": warnings}


class Format(ABC, Generic[Table, Found]):
    """How one kind of analysis is kept in a results folder."""

    # The command that fits it, and its JSON's `analysis`, which the first kind does not have.
    command: str
    label: str | None = None
    latest_schema: int

    @abstractmethod
    def table_of(self, result: Found) -> Table: ...

    @abstractmethod
    def file_names(
        self, settings: Settings | None, outcomes: int, *, keep_draws: bool, csv_draws: bool
    ) -> list[str]:
        """Those of `result_files`, known before sampling. With no settings, those of any fit."""

    @abstractmethod
    def input_files(self, table: Table, settings: Settings, folder: Path | None) -> Files:
        """Those that repeat the fit, which are known before it."""

    @abstractmethod
    def result_files(self, result: Found, *, keep_draws: bool, csv_draws: bool) -> Files:
        """Its tables, code and draws."""

    @abstractmethod
    def reports(self, result: Found, folder: Path) -> tuple[Files, list[Notice]]:
        """Both reports, with whatever `folder` holds that belongs in them."""

    @abstractmethod
    def table_json(self, table: Table) -> Json:
        """The table whole, so that a saved result never depends on how files are read."""

    @abstractmethod
    def result_json(self, result: Found) -> Json:
        """Its `schema`, and the fields that not every kind has."""

    @abstractmethod
    def from_fields(self, saved: SavedFields) -> Found:
        """The result without its draws."""

    @abstractmethod
    def with_draws(self, result: Found, folder: Path) -> Found:
        """With the draws and the code that `folder` has."""

    def vouches(self, path: Path, content: bytes) -> bool:
        """Whether a file with no receipt is exactly what the fit beside it gives."""
        return False

    def digest(self, table: Table, settings: Settings) -> str:
        """Of all that makes a fit. Whatever carries another digest is not of this one."""
        # Unset options are left out, so that a release that adds one changes no digest.
        options = {name: value for name, value in settings.record().items() if value is not None}
        said = [
            table.sha256,
            table.choices,
            [*map(vars, (*table.outcomes, *table.gap_notes, *table.supplied))],
        ]
        made_of = json.dumps([self.label, self.table_json(table), said, options], sort_keys=True)
        return hashlib.sha256(made_of.encode()).hexdigest()

    def digest_of(self, result: Found) -> str:
        return self.digest(self.table_of(result), result.settings)

    def to_json(self, result: Found) -> Json:
        """Released fields keep their names and meanings."""
        table, own = self.table_of(result), self.result_json(result)
        notes = {"gap_notes": [*map(asdict, table.gap_notes)]} if table.gap_notes else {}
        notes |= {"supplied": [*map(asdict, table.supplied)]} if table.supplied else {}
        return with_references(
            {"schema": own.pop("schema")}
            | ({"analysis": self.label} if self.label else {})
            | {
                "version": result.versions["absorb"],
                "versions": result.versions,
                "digest": self.digest_of(result),
                "settings": result.settings.record(),
                "input": {"name": table.source, "sha256": table.sha256}
                | own.pop("input", {})
                | {"columns_used": table.columns_used, "choices": table.choices, **notes},
                "converged": result.converged,
                "warnings": [asdict(notice) for notice in result.warnings],
            }
            | own
            | self.table_json(table)
        )

    def from_json(self, document: Any, name: str) -> Found:
        """The result in a JSON document called `name`, without its draws."""
        require_known_schema(document, name, self.command, self.latest_schema, self.label)
        try:
            return self.from_fields(SavedFields(with_messages(document)))
        except MalformedError as error:
            raise InputError(
                f"{name} is not a whole result of `absorb {self.command}`: {error} is absent or "
                "malformed. Run the fit again."
            ) from None


def require(**parts: bool) -> None:
    """Each keyword is a saved field, and says whether that is whole."""
    for path, is_whole in parts.items():
        if not is_whole:
            raise MalformedError(path)


def require_known_schema(
    document: Any, name: str, command: str, latest: int, label: str | None = None
) -> None:
    if not isinstance(document, dict) or type(document.get("schema")) is not int:
        raise InputError(f"{name} is not a result of `absorb {command}`: it has no schema number.")
    if document.get("analysis") != label:
        raise InputError(f"{name} is another kind of result than `absorb {command}` gives.")
    if document["schema"] > latest:
        raise InputError(
            f"{name} has format {document['schema']}, from a later absorb than this one, which "
            f"reads up to {latest}. Upgrade absorb."
        )


def with_references(document: Json) -> Json:
    """Add the parts of each message that has more than text, so that it can be worded again."""
    parts = {
        str(message): [{k: v for k, v in asdict(part).items() if v} for part in message.parts]
        for message in _messages_in(document)
        if any(part != Part(part.text) for part in message.parts)
    }
    return document | ({"messages": parts} if parts else {})


def with_messages(document: Json) -> Json:
    """Undo `with_references`."""
    saved = decode(dict[str, tuple[Part, ...]], document.get("messages", {}), "messages")
    messages = {text: Message(*parts) for text, parts in saved.items()}

    def restored(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: restored(entry) for key, entry in value.items()}
        if isinstance(value, list | tuple):
            return [*map(restored, value)]
        return messages.get(value, value) if isinstance(value, str) else value

    return dict(restored(document)) if messages else document


def _messages_in(value: Any) -> Iterator[Message]:
    if isinstance(value, Message):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for entry in value.values() if isinstance(value, Mapping) else value:
            yield from _messages_in(entry)
