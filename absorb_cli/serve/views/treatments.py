"""Every arm that a sheet names, and what the recipe makes of it."""

from collections import Counter

from absorb_cli.reading.compare.comparison_rows import arm_names_in
from absorb_cli.reading.compare.sides import ArmNames
from absorb_cli.reading.names import folded
from absorb_cli.reading.options import ALL
from absorb_cli.reading.recipes.writing import Document
from absorb_cli.reading.records import Review
from absorb_cli.serve.documents import as_list, as_table, is_network, key_of
from absorb_cli.serve.replies import NamedArm


def with_every_arm(document: Document) -> Document:
    """The recipe, as a network that neither chooses among the arms nor renames them."""

    def bare(table: Document) -> Document:
        return {k: v for k, v in table.items() if k not in ("control", "treatment", "rename")}

    return bare(document) | {"network": True, "outcome": list(map(bare, document["outcome"]))}


def treatments(review: Review, document: Document, position: int) -> list[NamedArm]:
    """`review` is what `with_every_arm` gives. Those in the most studies come first."""
    arms = arm_names_in(review.every_part)
    rename = as_table(key_of(document, position, "rename"))
    new_names = {folded(old): str(new) for old, new in rename.items()}
    renamed = ArmNames(
        (study, new_names.get(name, arms.spelling[name]))
        for study, own in arms.of_study.items()
        for name in own
    )
    control, treatment = (
        list(map(str, as_list(key_of(document, position, key)))) for key in ("control", "treatment")
    )
    chosen = renamed.given(treatment)
    usual = renamed.usual_controls - (set() if is_network(document) else chosen)
    controls = renamed.given(control) or usual
    compared = chosen if treatment and treatment != [ALL] else renamed.spelling.keys()
    studies = Counter(name for own in arms.of_study.values() for name in own)
    names = arms.named(arms.spelling) + renamed.named(
        renamed.spelling.keys() - arms.spelling.keys()
    )
    spelling = arms.spelling | renamed.spelling
    return [
        NamedArm(
            name=name,
            studies=studies[key],
            role="control" if key in controls else "treatment" if key in compared else "left out",
            same_as=spelling[folded(new_names[key])] if key in new_names else "",
        )
        for name, key in zip(names, map(folded, names), strict=True)
    ]
