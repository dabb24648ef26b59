"""Imports follow the flow of data, in the order of docs/contributing.md."""

import re

from tests.support import ROOT

PACKAGE = ROOT / "absorb_cli"
LAYERS = """common studies settings reading models sampling posterior frequentist storage runner
    document analyses batch simulation api serve
    commands"""


def rank(name):
    layers = LAYERS.split()
    return layers.index(name) if name in layers else -1


def sources():
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if not part.startswith("__"):
            yield path, part, path.read_text(encoding="utf-8")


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
