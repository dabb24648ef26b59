"""Importing ArviZ, which takes longer than a small fit and is needed only to plot draws."""

import functools
import importlib
import logging
import sys
import tempfile
import types
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from absorb_cli.common.machine import variable_set


@functools.cache
def load_arviz() -> Any:
    """Import ArviZ in silence, and without a write to the home directory.

    ArviZ 0.23 stamps the user's cache to time a daily notice. That raises in a read-only home,
    and can when many jobs start at once, so it gets a throwaway folder instead.
    """
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        plotting_log = logging.getLogger("matplotlib")
        stack.callback(plotting_log.setLevel, plotting_log.level)
        plotting_log.setLevel(logging.ERROR)
        # First, or matplotlib would keep its list of fonts in the throwaway folder too.
        importlib.import_module("matplotlib.font_manager")
        scratch = stack.enter_context(tempfile.TemporaryDirectory())
        stack.enter_context(variable_set("XDG_CACHE_HOME", scratch))
        return importlib.import_module("arviz")


@contextmanager
def arviz_deferred() -> Iterator[None]:
    """Within this block `import arviz` gives a stand-in that imports ArviZ when first used.

    pyjags imports ArviZ for helpers that a fit never calls.
    """
    if "arviz" in sys.modules:
        yield
        return

    sys.modules["arviz"] = _StandIn("arviz")
    try:
        yield
    finally:
        del sys.modules["arviz"]


class _StandIn(types.ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(load_arviz(), name)
