"""One chain in JAGS. The one module that talks to pyjags."""

import importlib
import importlib.metadata
import locale
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from absorb_cli.common.arrays import Floats
from absorb_cli.common.errors import EngineError
from absorb_cli.common.machine import variable_set
from absorb_cli.models.model import Model
from absorb_cli.sampling.arviz_import import arviz_deferred
from absorb_cli.sampling.starts import Start

# JAGS cannot be interrupted, so it is asked for about this much work at a time.
SLICE_SECONDS = 0.05
# Those that pyjags gives every model, in its order. Workers inherit them loaded.
JAGS_MODULES = ("basemod", "bugs", "lecuyer")


def _import_pyjags() -> Any:
    """Import pyjags with its own JAGS modules, wherever a `module load` has pointed.

    One build of pyjags reads the search path and the other writes it, misleading a system JAGS.
    """
    try:
        with variable_set("JAGS_MODULE_PATH", ""), variable_set("LTDL_LIBRARY_PATH", ""):
            with arviz_deferred():
                pyjags = importlib.import_module("pyjags")
            # On macOS, pyjags 2.4.0 overlooks this folder: it expects *.dylib, and ships *.so.
            bundled = Path(pyjags.__path__[0], "jags_modules")
            if bundled.is_dir():
                pyjags.set_modules_dir(str(bundled))
            for module in JAGS_MODULES:
                pyjags.load_module(module)
    except (ImportError, OSError, RuntimeError) as error:
        raise EngineError(f"JAGS could not be loaded: {error}. Reinstall absorb.") from error
    return pyjags


_pyjags = _import_pyjags()


def engine_versions() -> dict[str, str]:
    return {
        "jags": ".".join(map(str, _pyjags.version())),
        "pyjags": _pyjags.__version__,
        "arviz": importlib.metadata.version("arviz"),
        "numpy": np.__version__,
    }


class Chain:
    """A chain whose draws depend on its model and start alone, however it is advanced."""

    def __init__(self, model: Model, start: Start) -> None:
        self._model = model
        self._start = start
        self._jags: Any = None
        self._adaptation_left = start.adaptation
        self._pace = 2

    def advance(self, at_most: int) -> Floats:
        """Run for a moment, and return a row per iteration: NaN while still adapting."""
        try:
            if self._jags is None:
                self._jags = self._compile()
            began = time.perf_counter()
            rows = self._iterate(min(at_most, self._pace))
        except _pyjags.console.JagsError as error:
            raise EngineError(
                f"JAGS failed on the {self._model.name} model: {' '.join(str(error).split())}. "
                "Check the table with `absorb prepare`."
                + (self._model.advice and " " + self._model.advice)
            ) from None
        rate = len(rows) / max(time.perf_counter() - began, 1e-6)
        self._pace = max(1, min(10 * self._pace, int(rate * SLICE_SECONDS)))
        return rows

    def _compile(self) -> Any:
        generator = {".RNG.name": "base::Mersenne-Twister", ".RNG.seed": self._start.seed}
        with _decimal_point():
            return _pyjags.Model(
                code=self._model.program.text,
                data=self._model.program.data,
                init=self._start.values | generator,
                chains=1,
                adapt=0,
                progress_bar=False,
            )

    def _iterate(self, count: int) -> Floats:
        # JAGS adapts until the first monitored iteration.
        if self._adaptation_left:
            count = min(count, self._adaptation_left)
            self._jags.update(count)
            self._adaptation_left -= count
            return np.full((count, len(self._model.parameters)), np.nan)
        rows = np.asarray(self._jags.sample(count, vars=["draw"])["draw"][:, :, 0].T)
        if not np.isfinite(rows).all():
            raise EngineError(
                f"JAGS returned draws that are not numbers for the {self._model.name} model. "
                "Check the table with `absorb prepare`."
            )
        return rows


@contextmanager
def _decimal_point() -> Iterator[None]:
    """JAGS parses numbers by the locale, which a host program may have set to decimal commas."""
    previous = locale.setlocale(locale.LC_NUMERIC)
    locale.setlocale(locale.LC_NUMERIC, "C")
    try:
        yield
    finally:
        locale.setlocale(locale.LC_NUMERIC, previous)
