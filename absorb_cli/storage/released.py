"""Recognise the files of the first release, which left no receipts. New outputs need no entry here.

A match says that absorb once wrote the file, not that it is unedited.
"""

import re
from contextlib import suppress
from pathlib import Path

from absorb_cli.storage import receipts

_JSON = rb'\{\s*"schema": 1,\s*'
_FIGURE = r"(intervals|forest|densities|joint|funnel|reporting|impact|trace|sensitivity)(_\d+)?"
_OPENINGS = {
    r"result\.json": _JSON + rb'"version": "[^"]*",\s*"versions"',
    r"dmeasure\.csv": rb"measure,value,lower,upper,bands,percentile,",
    r"(sensitivity|evaluation)\.json": _JSON + rb'"version": "[^"]*",\s*"settings"',
    r"sensitivity\.csv": rb"group,label,value,outcome,measure,estimate,",
    r"evaluation\.csv": rb"experiment,studies,method,parameter,truth,",
    r"batch\.json": _JSON + rb'"version": "[^"]*",\s*"reading"',
    r"summary\.csv": rb"review,input,status,studies,studies_with_both,",
    r"task\.json": _JSON + rb'"fingerprint"',
    r"replication\.json": _JSON + rb'"table_seed"',
    r"report\.html": rb"\s*<!DOCTYPE html>.{,400}<title>(NOT CONVERGED: )?"
    rb"(Outcome reporting bias|Uncorrected meta-analysis): ",
}
# Matplotlib's files, at 300 dots per inch or with no date. Anyone's figures can look like this.
_PICTURES = {
    ".png": rb"\x89PNG.{,60}Matplotlib.{,80}pHYs\0\0\.#",
    ".svg": rb"<\?xml(?!.*<dc:date>).{,1000}Matplotlib v",
    ".pdf": rb"%PDF(?!.*/CreationDate).*/Creator \(Matplotlib v",
}
_ALWAYS_PLOTTED = ("intervals", "forest", "funnel")
# These count only beside the file named, since a user may well have saved the like.
_FIT = ("result.json", "dmeasure.csv", "task.json")
_BESIDE = (
    (_FIT, r"(summary|dmeasure|studies)\.csv", b""),
    (_FIT, r"result\.json", _JSON),
    (_FIT, r"posterior\.nc", rb"\x89HDF.*absorb"),
    (
        _FIT,
        r"model_(nbc|absorb|ism)\.jags",
        rb".*# (ABSORB|The uncorrected model)[^\n]* formulation",
    ),
    (_FIT, r"draws_(nbc|absorb|ism)\.csv", rb"chain,draw,mu1,mu2,tau1,tau2,rho_w,rho_b"),
    (("batch.json",), r"summary\.csv", b""),
    (("sensitivity.json",), r"sensitivity\.csv", b""),
    (("batch.json",), r"histograms\.png", _PICTURES[".png"]),
    (("sensitivity.json",), r"sensitivity\.png", _PICTURES[".png"]),
    (("evaluation.json",), r"evaluation\.csv", b""),
)


def is_released_output(path: Path) -> bool:
    return _opens_as_ours(path) or _is_beside_ours(path) or _is_among_our_figures(path)


def _is_beside_ours(path: Path) -> bool:
    return any(
        _matches(path, name, opening) and any(_is_released(path.with_name(a)) for a in anchors)
        for anchors, name, opening in _BESIDE
    )


def _is_among_our_figures(path: Path) -> bool:
    """`absorb plot` never wrote one of a fit's figures without these others."""
    return path.suffix in _PICTURES and all(
        _matches(each, rf"{_FIGURE}\.\w+", _PICTURES[path.suffix])
        and not receipts.digests(each, pending=False)
        for each in (path, *map(path.with_stem, _ALWAYS_PLOTTED))
    )


def _is_released(path: Path) -> bool:
    return _opens_as_ours(path) and not receipts.digests(path, pending=False)


def _opens_as_ours(path: Path) -> bool:
    return any(_matches(path, name, opening) for name, opening in _OPENINGS.items())


def _matches(path: Path, name: str, opening: bytes) -> bool:
    if re.fullmatch(name, path.name) and path.is_file():
        with suppress(OSError):
            return bool(re.match(opening, path.read_bytes(), re.DOTALL))
    return False
