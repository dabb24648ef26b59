"""Which of a table's named arms are controls, and which are the treatment."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from absorb_cli.common.errors import Notice
from absorb_cli.common.messages import advice, option
from absorb_cli.common.prose import quoted
from absorb_cli.reading.controls import is_control_name, without_dose
from absorb_cli.reading.names import fits_pattern, folded
from absorb_cli.reading.options import ALL
from absorb_cli.reading.problems import question
from absorb_cli.reading.recipes.recipe import CONTROL, TREATMENT

PLAIN_SIDES = {TREATMENT: "t", CONTROL: "c"}
PICK_A_TREATMENT = advice(option("treatment") + " picks among them.")
_MOST_ARMS_NAMED = 15


class ArmNames:
    """Each study's arms by their folded names, from pairs of a study and a name."""

    def __init__(self, pairs: Iterable[tuple[object, str]]) -> None:
        self.of_study: dict[object, set[str]] = {}
        self.spelling: dict[str, str] = {}
        for study, name in dict.fromkeys(pair for pair in pairs if pair[1]):
            self.of_study.setdefault(study, set()).add(folded(name))
            self.spelling.setdefault(folded(name), name)
        self.usual_controls = set(filter(is_control_name, self.spelling))

    def given(self, names: Iterable[str]) -> set[str]:
        """A name that no arm has exactly stands for all its doses, or has * for any characters."""
        wanted = set(map(folded, names))
        doses = {arm for arm in self.spelling if without_dose(arm) in wanted - self.spelling.keys()}
        patterns = wanted - self.spelling.keys()
        doses |= {arm for arm in self.spelling for name in patterns if fits_pattern(arm, name)}
        return doses | wanted.intersection(self.spelling)

    def named(self, names: Collection[str]) -> tuple[str, ...]:
        """The spellings, with the arms that most studies have first."""
        times = Counter(name for study in self.of_study.values() for name in study)
        return tuple(self.spelling[n] for n in sorted(sorted(names), key=lambda n: -times[n]))

    def listed(self, names: Collection[str]) -> str:
        return quoted(self.named(names), _MOST_ARMS_NAMED)


def sides_of(
    arms: ArmNames, control: Sequence[str], treatment: Sequence[str]
) -> tuple[dict[str, str], list[Notice]]:
    """Each arm that is compared, as "t" or "c"; and a notice of them, unless they are plain."""
    treated, controls = arms.given(treatment), arms.given(control)
    if arms.spelling.keys() <= PLAIN_SIDES.keys() and not (treated or controls):
        return dict(PLAIN_SIDES), []
    if both := treated & controls:
        raise question("control", f"{arms.listed(both)} cannot be treatment and control.")
    if not control:
        others = arms.spelling.keys() - treated
        controls = arms.usual_controls - treated or (
            others if treated and len(others) == 1 else set()
        )
        _require_clear_controls(arms, controls, is_picked=bool(treatment))
    if not treatment or (tuple(treatment) == (ALL,) and not treated):
        beside = (study for study in arms.of_study.values() if controls & study)
        treated = set().union(*beside) - controls - arms.usual_controls
    if not treatment:
        _require_one_treatment(arms, treated, controls | arms.usual_controls)
    if not any(treated & study and controls & study for study in arms.of_study.values()):
        raise question(
            "control",
            f"No study compares a treatment with {arms.listed(controls) or quoted(control)}. Give "
            + option("treatment")
            + " and "
            + option("control")
            + f" two arms of one study, among {arms.listed(arms.spelling)}.",
            arms.named(arms.spelling),
        )
    message = f"Compared {arms.listed(treated)} with {arms.listed(controls)}."
    notice = Notice("arms_compared", message)
    if not treatment and len(set(map(without_dose, treated))) > 1:
        message += " These treatments were analysed as one. " + PICK_A_TREATMENT
        notice = Notice("treatments_pooled", message)
    return dict.fromkeys(treated, "t") | dict.fromkeys(controls, "c"), [notice]


def _require_clear_controls(arms: ArmNames, controls: set[str], *, is_picked: bool) -> None:
    studies, names = arms.of_study.values(), arms.named(arms.spelling)
    every = f"The table has the arms {arms.listed(arms.spelling)}"
    if not controls:
        message = f"{every}, and none is a usual control."
        raise question("control", message, names, "Name it with " + option("control") + ".")
    if doubled := {
        name for study in studies if len(controls & study) > 1 for name in controls & study
    }:
        message = f"{every}, and a study has more than one control among {arms.listed(doubled)}."
        options = "Name one with " + option("control") + ", or each of those to merge."
        raise question("control", message, arms.named(controls), options)
    uncontrolled = any(len(study) > 1 and not controls & study for study in studies)
    treated = {name for study in studies if controls & study for name in study} - controls
    if uncontrolled and not is_picked and len(set(map(without_dose, treated))) == 1:
        options = "Give " + option("control") + " once for each control, or " + option("treatment")
        options += " to leave those studies out."
        raise question(
            "control", f"{every}, and some studies have no usual control.", names, options
        )


def _require_one_treatment(arms: ArmNames, treated: set[str], controls: set[str]) -> None:
    """Trials of different drugs may be one class; a trial that compares two makes a network."""
    within = (set(map(without_dose, study - controls)) for study in arms.of_study.values())
    if len(set(map(without_dose, treated))) > 1 and any(len(own) > 1 for own in within):
        message = (
            f"The table has a network of treatments: {arms.listed(treated)}. `absorb network` "
            "compares them all; for one comparison, choose those to compare with the control."
        )
        options = (
            "Give " + option("treatment") + " once for each, or " + option("treatment", ALL) + "."
        )
        raise question("treatment", message, (ALL, *arms.named(treated)), options)
