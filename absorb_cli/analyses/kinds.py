"""Every kind of analysis. Nothing else outside their own folders asks which it has."""

import functools
from pathlib import Path
from typing import Any

from absorb_cli.analyses.analysis import AnyAnalysis
from absorb_cli.analyses.network.kind import NETWORK
from absorb_cli.analyses.pairwise.kind import PAIRWISE
from absorb_cli.analyses.review.kind import REVIEW
from absorb_cli.storage import loader
from absorb_cli.storage.saver import Saver

KINDS: tuple[AnyAnalysis, ...] = (PAIRWISE, NETWORK, REVIEW)
# Saves one kind of analysis in place of any other.
saver = functools.partial(Saver, kinds=KINDS)


def kind_of_recipe(network: bool | None, review: bool | None = False) -> AnyAnalysis:
    """By a recipe's keys `network` and `review`."""
    return NETWORK if network else REVIEW if review else PAIRWISE


def load(path: Path) -> tuple[AnyAnalysis, Any]:
    """A results folder or a fit's JSON, and the kind of analysis that it is."""
    return loader.load(path, KINDS)
