"""How much of a network's evidence is missing, by treatment."""

from collections.abc import Iterable

import numpy as np

from absorb_cli.analyses.network.graph import Network
from absorb_cli.analyses.network.record import Evidence
from absorb_cli.studies.arms import StudyArms


def evidence_for(network: Network, treatment: str) -> Evidence:
    seen = _sizes((study for study in network.studies if not study.is_missing), treatment)
    unseen = _sizes(network.gaps, treatment)
    unseen += [study.blank[treatment] for study in network.studies if treatment in study.blank]
    have, lack = float(np.nansum(seen)), float(np.nansum(unseen))
    known = not unseen or (have > 0 and lack > 0)
    return Evidence(
        studies=len(seen),
        participants=have,
        missing_studies=len(unseen),
        missing_participants=lack,
        missing_share=(lack and lack / (have + lack)) if known else None,
    )


def _sizes(studies: Iterable[StudyArms], treatment: str) -> list[float]:
    return [s.sizes[s.treatments.index(treatment)] for s in studies if treatment in s.treatments]
