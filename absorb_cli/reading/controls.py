"""What people call a trial's arms. A usual control needs no `control` in a recipe."""

import re

from absorb_cli.reading.names import folded

# Between the two arms of a comparison that is named in one cell.
VERSUS = re.compile(r"\s(?:vs?\.?|versus)\s", re.IGNORECASE)
# The headers of columns that give one study several rows: the same people, other arms, or any.
SAME_PEOPLE = re.compile(r"time|visit|week|month|follow|scale|instrument", re.IGNORECASE)
OTHER_ARMS = re.compile(r"dos(e|age)|\barm\b", re.IGNORECASE)
WITHIN_A_STUDY = re.compile(f"{SAME_PEOPLE.pattern}|{OTHER_ARMS.pattern}|subgroup", re.IGNORECASE)
_ANYWHERE = re.compile(
    r"\b(placebos?|sham|wait(ing)? ?list(ed)?|(usual|standard|routine) (of )?care|"
    r"(treatment|care) as usual)\b"
)
_ALONE = re.compile(
    r"((active|inactive|attention|negative|untreated|vehicle|saline|tau|wl) )?"
    r"(controls?|ctrl|ctl|con|comparator|comparison)|"
    r"pbo|pla|plac|plc|tau|wl|wlc|uc|soc|untreated|vehicle|saline|"
    r"(usual|standard) (treatment|therapy)|no (treatment|intervention|therapy|contact)( control)?"
)
_ADDED_TO = re.compile(r"[+&/]|\b(?:plus|and|with)\b")
_FILLER = re.compile(r"\b(group|arm|condition|only|alone)\b|[\W\d_]+")
_DOSE = re.compile(
    r"\d+(?:[.,]\d+)?[ _]?(?:[mµμn]?g|mcg|ml|iu|%)(?:/\w+)?(?![^\W_])|"
    r"(?<![^\W_])(?:low|medium|mid|high|doses?|daily|once|twice|bid|qd)(?![^\W_])|[\W_]"
)


def is_control_name(name: str) -> bool:
    """Whether an arm gets nothing but a usual control: "Drug + usual care" does not."""
    parts = (" ".join(_FILLER.sub(" ", part).split()) for part in _ADDED_TO.split(folded(name)))
    return all(_ANYWHERE.search(part) or _ALONE.fullmatch(part) for part in parts)


def without_dose(name: str) -> str:
    """What "Drug 10 mg" and "drug, high dose" have in common. "Drug 2" may be another drug."""
    return " ".join(_DOSE.sub(" ", folded(name)).split())
