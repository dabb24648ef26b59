"""Imports follow the flow of data, in the order of docs/contributing.md."""

import re
from collections import Counter

from tests.support import ROOT

PACKAGE = ROOT / "absorb_cli"
MAP = (ROOT / "docs/contributing.md").read_text(encoding="utf-8")
LAYERS = re.findall(r"^\| `(\w+)/` \|", MAP, re.M)


def rank(name):
    return LAYERS.index(name) if name in LAYERS else -1


def sources():
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if not part.startswith("__"):
            yield path, part, path.read_text(encoding="utf-8")


def test_the_map_has_every_folder_and_the_top_has_only_entry_points():
    assert sorted(LAYERS) == sorted(path.parent.name for path in PACKAGE.glob("*/__init__.py"))
    assert {path.stem for path in PACKAGE.glob("*.py")} == {"__init__", "__main__", "version"}


def test_a_network_is_known_only_to_its_own_front_ends():
    importers = {
        path.relative_to(PACKAGE).as_posix()
        for path, part, text in sources()
        # The page draws a network before any fit.
        if "analyses.network" in text and "network" not in path.parts[-3:-1] and part != "serve"
    }
    assert importers == {"analyses/kinds.py", "api/networks.py", "commands/network.py"}


def test_no_import_runs_against_the_flow():
    imports = [
        (path.name, part, imported)
        for path, part, text in sources()
        for imported in re.findall(r"(?:from|import) absorb_cli(?:\.| import )(\w+)", text)
    ]
    assert imports
    assert [found for found in imports if rank(found[2]) > rank(found[1])] == []


def test_what_follows_a_recipe_knows_nothing_of_the_guessing():
    importers = {
        path.relative_to(PACKAGE).as_posix()
        for path, _, text in sources()
        if "reading.propose" in text and path.parent.name != "propose"
    }
    assert importers == {"reading/flow.py", "reading/draft.py"}


def test_one_module_each_talks_to_pyjags_and_arviz():
    for library, module in (("pyjags", "jags.py"), ("arviz", "arviz_import.py")):
        pattern = rf'(^\s*(import|from) |import_module\("){library}\b'
        assert [path.name for path, _, text in sources() if re.search(pattern, text, re.M)] == [
            module
        ]


def test_no_two_classes_share_a_name():
    names = Counter(
        name for _, _, text in sources() for name in re.findall(r"^class (\w+)", text, re.M)
    )
    assert names
    assert [name for name, count in names.items() if count > 1] == []
