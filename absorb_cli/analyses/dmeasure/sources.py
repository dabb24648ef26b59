"""Find D in whatever `absorb dmeasure` was given."""

import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from absorb_cli.analyses.analysis import AnyAnalysis
from absorb_cli.analyses.dmeasure import draw_files
from absorb_cli.analyses.kinds import KINDS, load
from absorb_cli.analyses.pairwise.record import Result
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.common.messages import option
from absorb_cli.models.parameters import UNCORRECTED
from absorb_cli.posterior.impact import d_measure
from absorb_cli.posterior.records import DMeasure
from absorb_cli.reading.read import Source, is_data_package, load_source, source_from_bytes
from absorb_cli.settings import Settings
from absorb_cli.storage.formats import FIRST_SCHEMA
from absorb_cli.storage.loader import opened
from absorb_cli.storage.names import POSTERIOR_FILE, RESULT_FILE
from absorb_cli.storage.netcdf import SIGNATURES
from absorb_cli.storage.saved_json import parse_json, read_saved
from absorb_cli.version import __version__


@dataclass(frozen=True)
class Measured:
    """D, with what is known of the fit behind it: nothing, for bare draws."""

    impact: dict[str, DMeasure]
    converged: bool | None = None
    seed: int | None = None
    warnings: tuple[Notice, ...] = ()

    def document(self) -> dict[str, Any]:
        return {"schema": FIRST_SCHEMA, "version": __version__} | asdict(self)


def measure(sources: Sequence[str]) -> Measured | Source:
    """D from saved results or draws; or else the source, as a table that has yet to be fitted."""
    if len(sources) > 2:
        raise InputError(f"dmeasure takes one source, or two files of draws, not {len(sources)}.")
    if len(sources) == 2:
        return _of_draws(*map(_draws, sources))

    (source,) = sources
    if Path(source).is_dir():
        is_table = not (Path(source) / RESULT_FILE).exists() and is_data_package(source)
        return load_source(source) if is_table else _of_saved(*load(Path(source)), source)
    if Path(source).name == POSTERIOR_FILE and Path(source).with_name(RESULT_FILE).is_file():
        # The draws alone do not say whether they converged.
        return _of_saved(*load(Path(source).parent), source)
    content, name = _content(source)
    if content.startswith(SIGNATURES):
        return _of_draws(*draw_files.both_posteriors(content, name))
    if _opens_an_object(content):
        return _of_saved(*opened(parse_json(content, name), name, KINDS), name)
    if content.startswith(b"model,parameter,"):
        raise InputError(f"{name} is a fit's CSV summary, which holds no D. Give its JSON.")
    if draw_files.holds_csv_draws(content):
        raise InputError(f"{name} holds one model's draws. Give the other model's file as well.")
    # A pipe can be read only once; a file may have a companion beside it.
    return load_source(source) if Path(source).is_file() else source_from_bytes(content, name)


def _of_saved(kind: AnyAnalysis, result: object, name: str) -> Measured:
    if isinstance(result, Result):
        return of_result(result)
    raise InputError(
        f"{name} is a result of `absorb {kind.command}`, and this takes one of `absorb fit`. Its "
        f"estimates are in its {kind.estimates_file}."
    )


def of_result(result: Result) -> Measured:
    require_correction(result.settings)
    return Measured(result.impact, result.converged, result.settings.seed, result.warnings)


def require_correction(settings: Settings) -> None:
    if settings.model == UNCORRECTED:
        raise InputError(
            "D compares two models, and "
            + option("model", UNCORRECTED)
            + " fits one. Fit without it."
        )


def _draws(source: str) -> draw_files.Variables:
    if not Path(source).is_dir():
        content, name = _content(source)
        if not _opens_an_object(content):
            return draw_files.parse_draws(content, name)
    raise InputError(f"{source} is not a file of draws. Give a fit's folder or JSON on its own.")


def _of_draws(first: object, second: object) -> Measured:
    impact = d_measure(first, second)
    unsettled = [name for name, d in impact.items() if (d.lower, d.upper) == (0, 1)]
    warning = Notice(
        "unsettled_draws",
        f"The first and second halves of the draws disagree, so {', '.join(unsettled)} cannot be "
        "trusted. Give converged draws in the order sampled, not sorted.",
    )
    return Measured(impact, warnings=(warning,) if unsettled else ())


def _content(source: str) -> tuple[bytes, str]:
    if source != "-":
        return read_saved(Path(source)), source
    content = sys.stdin.buffer.read()
    if not content.strip():
        raise InputError("Nothing arrived on standard input. Name a SOURCE, or pipe in a fit.")
    return content, "standard input"


def _opens_an_object(content: bytes) -> bool:
    # Some shells redirect output as UTF-16.
    return content[:256].lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{")
