"""Correct a meta-analysis of one to seven outcomes for outcome reporting bias.

The names in `__all__` are the public interface; every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from absorb_cli.common.errors import AbsorbError, EngineError, InputError
from absorb_cli.version import __version__

if TYPE_CHECKING:
    from absorb_cli.api.calls import read_studies
    from absorb_cli.api.fits import fit, load_result
    from absorb_cli.api.networks import fit_network
    from absorb_cli.api.reviews import fit_review
    from absorb_cli.api.sensitivity import sensitivity_analysis
    from absorb_cli.posterior.impact import d_measure

__all__ = [
    "AbsorbError",
    "EngineError",
    "InputError",
    "__version__",
    "d_measure",
    "fit",
    "fit_network",
    "fit_review",
    "load_result",
    "read_studies",
    "sensitivity_analysis",
]

# Imported on first use, so that the command line starts quickly.
_HOMES = {
    "d_measure": "posterior.impact",
    "fit": "api.fits",
    "fit_network": "api.networks",
    "fit_review": "api.reviews",
    "load_result": "api.fits",
    "read_studies": "api.calls",
    "sensitivity_analysis": "api.sensitivity",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
