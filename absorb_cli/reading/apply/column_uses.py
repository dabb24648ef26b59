"""What each column of a table was taken for, in words."""

from collections import defaultdict
from collections.abc import Sequence

from absorb_cli.common.prose import listed
from absorb_cli.reading.apply.checking import named_columns
from absorb_cli.reading.apply.table import SheetTable
from absorb_cli.reading.recipes.keys import ARM_FIELDS, EFFECT_FIELDS
from absorb_cli.reading.recipes.lines import KeyPath
from absorb_cli.reading.recipes.recipe import TREATMENT, OutcomeRecipe
from absorb_cli.reading.records import Analysis, ColumnUse, Review

_ROLES = {
    "keep": "filter",
    "drop": "filter",
    "differ": "tells rows apart",
    "fill_down": "filled down",
    "gap_column": "kind of gap",
    "not_estimable_column": "not estimable",
}
_OF_THE_TABLE = ("study", "year", "fill_down")
_OF_NUMBERS = ("size", "arms", "effect", "otherwise")


def describe_columns(review: Review, table: SheetTable, analyses: Sequence[Analysis]) -> None:
    """Set each analysis's `columns`, and add to the review's `naming` and `column_uses`."""
    uses: dict[int, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    reasons: dict[int, str] = {}
    for analysis in analyses:
        own: dict[str, list[str]] = defaultdict(list)
        for path, name in named_columns(analysis.recipe):
            index, role = table.index(name), _role(path, analysis.recipe)
            uses[index][role] += [] if path[0] in _OF_THE_TABLE else [analysis.name]
            own[table.headers[index]] += [role] if path[0] in _OF_NUMBERS else []
        said = {name: " and ".join(dict.fromkeys(roles)) for name, roles in own.items() if roles}
        analysis.columns = {header: said[header] for header in table.headers if header in said}
        reasons |= analysis.recipe.hints.reasons if analysis.recipe.hints else {}
    for name in filter(table.has, (*review.recipe.keep, *review.recipe.drop)):
        uses[table.index(name)]["filter"] += []
    if isinstance(column := review.recipe.registration, str) and column and table.has(column):
        uses[table.header.find(column)[0]]["registration"] += []
    first = analyses[0].recipe
    review.naming = review.naming or ", ".join(f'study "{name}"' for name in first.study)
    title = table.sheet if first.sheet else ""
    for index, header in enumerate(table.headers):
        roles = [
            f"{role} ({listed(list(dict.fromkeys(names)), most=3)})" if names else role
            for role, names in uses.get(index, {}).items()
        ]
        why = f"the recipe {'names' if roles else 'does not name'} it"
        if first.hints:
            why = "its header is a usual name" if roles else "no complete set of columns needs it"
        if roles or any(row.cell(index) != "" for row in table.rows):
            review.column_uses.append(
                ColumnUse(title, header, ", ".join(roles), reasons.get(index, why))
            )


def _role(path: KeyPath, outcome: OutcomeRecipe) -> str:
    """Such as "treated SD"."""
    if path[0] not in ("arms", "effect", "otherwise"):
        return _ROLES.get(str(path[0]), str(path[0]))
    if path[-1] == "size":
        return "size"
    if path[-2] == "effect":
        return EFFECT_FIELDS[str(path[-1])].description
    arms = outcome.otherwise[int(path[1])].arms if path[0] == "otherwise" else outcome.arms
    position = int(path[-2])
    label = arms[position].get("label") or (f"arm {position + 1}" if arms[1:] else "arm")
    return f"{'treated' if label == TREATMENT else label} {ARM_FIELDS[str(path[-1])].description}"
