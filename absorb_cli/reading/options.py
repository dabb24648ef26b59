"""How to read a file. Light enough for `--help`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from absorb_cli.common.errors import InputError
from absorb_cli.common.messages import option
from absorb_cli.studies.measures import MEASURE_NAMES, MOST_OUTCOMES, parse_measure

AUTO = "auto"
ALL = "all"


@dataclass(frozen=True)
class ReadOptions:
    """What a file does not say for itself. Each field is a keyword of `read_studies`."""

    outcomes: Sequence[str] | None = None
    measures: Sequence[str | None] | None = None
    sheet: str | Sequence[str] | None = None
    columns: Mapping[str, str] | None = None
    encoding: str | None = None
    combine_repeats: bool = False
    # Later options are None when unset, which keeps them out of a batch's fingerprints.
    all_studies: bool | None = None
    where: Mapping[str, Sequence[str]] | None = None
    control: Sequence[str] | None = None
    treatment: Sequence[str] | None = None
    exclude: Sequence[str] | None = None

    def __post_init__(self) -> None:
        # One form for each value, so that options are still equal after a trip through JSON.
        object.__setattr__(self, "outcomes", _checked_outcomes(self.outcomes))
        object.__setattr__(self, "measures", _checked_measures(self.measures))
        sheets = self.sheets
        object.__setattr__(self, "sheet", sheets[0] if len(sheets) == 1 else sheets or None)
        object.__setattr__(self, "columns", dict(self.columns) if self.columns else None)
        object.__setattr__(self, "all_studies", True if self.all_studies else None)
        where = {column: _texts(values) for column, values in (self.where or {}).items()}
        object.__setattr__(self, "where", where or None)
        for name in ("control", "treatment", "exclude"):
            object.__setattr__(self, name, _texts(getattr(self, name)) or None)

    @property
    def sheets(self) -> tuple[str, ...]:
        return _texts(self.sheet)


def _texts(value: object) -> tuple[str, ...]:
    """None, one value or several, as text."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        return tuple(map(str, value))
    return () if value is None else (str(value),)


def _checked_outcomes(outcomes: Sequence[str] | None) -> Sequence[str] | None:
    if outcomes is None or (isinstance(outcomes, str) and outcomes in (AUTO, ALL)):
        return outcomes
    names = _texts(outcomes)
    if not 1 <= len(names) <= MOST_OUTCOMES:
        raise InputError(
            f"{len(names)} outcomes were chosen, but a fit takes one to seven (at most "
            f"{MOST_OUTCOMES}, as in a summary-of-findings table). Name each with "
            + option("outcomes", ["NAME"])
            + "."
        )
    return names


def _checked_measures(measures: Sequence[str | None] | None) -> tuple[str | None, ...] | None:
    if measures is None:
        return None
    each = measures.split(",") if isinstance(measures, str) else measures
    return tuple(_checked_measure(measure) for measure in each)


def _checked_measure(text: str | None) -> str | None:
    if text is None or text.casefold() == AUTO:
        return None
    # Peto's method is used where a file asks for it; accepting it here would give a plain OR.
    if "peto" not in text.casefold() and (code := parse_measure(text)):
        return code
    raise InputError(
        f'"{text}" is not an effect measure. '
        + option("measures")
        + f" takes {', '.join(MEASURE_NAMES)}, "
        f"or {AUTO} to go by the file."
    )
