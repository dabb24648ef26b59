"""A seeded random walk through the page, in two tabs, with reloads and edits to the sheet.

After each step: the page is usable; undoing restores the recipe; no saved result is lost; and a
result that is shown as current is of the current recipe and sheet.
"""

import hashlib
import random
import tomllib

import pytest

from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import read_arms, read_studies
from absorb_cli.studies.prepared import prepared_csv
from tests.serve import sheets
from tests.serve.driver import Driver

pytestmark = pytest.mark.slow

SEED, STEPS, MOST_FITS = 2, 45, 4
SHEETS = [sheets.DRUGS, sheets.DRUGS.replace("12,50", "17,50"), sheets.DRUGS.replace("9,33", ",33")]
VIEWS = {"results": "Treatment with control", "network-results": "A network of treatments"}


class Walk:
    def __init__(self, user, seed):
        self.rng, self.user, self.folder = random.Random(seed), user, user.folder
        self.other = Driver(user.page.context.new_page())
        self.other.served = user.served
        self.other.page.goto(user.page.url)
        # For each view: the state that it was fitted in, and its result.
        self.fits, self.fits_made, self.times_current = {}, 0, 0

    @property
    def view(self):
        return "network-results" if self.user.recipe.get("network") else "results"

    @property
    def state(self):
        return self.user.recipe, (self.folder / "drugs.csv").read_text()

    # Edits, which Undo takes back

    def choose_measure(self):
        self.to_an_outcome()
        self.user.choose("Effect measure", self.rng.choice(["Risk ratio", "Odds ratio"]))

    def rename(self):
        self.to_an_outcome()
        self.user.fill("Name", self.rng.choice(["Relapse", "Nausea", "nausea", "Weiß", ""]))

    def tick_outcome(self):
        self.to_an_outcome()
        self.user.tick("Analyse it")

    def switch_view(self):
        self.user.step("Check the sheet")
        self.user.choose("Compare", next(text for view, text in VIEWS.items() if view != self.view))

    def unmap_column(self):
        self.to_an_outcome()
        self.user.give_role(self.rng.choice(["study", "events", "n"]), "None", "Not used")

    def tick_study(self):
        if self.reaches("Mark the gaps"):
            self.pick("#matrix .study-name").click()

    def mark_gap(self):
        if self.reaches("Mark the gaps") and (cell := self.pick("#matrix .result.button")):
            cell.click()
            if reason := self.pick("dialog [type=radio]"):
                reason.click()
            self.pick("dialog [type=text]").fill(self.rng.choice(["", "?", "Asked twice"]))
            self.submit("Save")

    def add_study(self):
        if self.reaches("Mark the gaps"):
            self.user.press("Add a study")
            for box in self.user.page.locator("dialog [inputmode]").all():
                box.fill(self.rng.choice(["40", "40", "1,200", "", "0"]))
            self.user.fill("Name", self.rng.choice(["NCT 1", "NCT 2", "WEISS 2010"]))
            self.submit("Add the study")

    def set_option(self):
        if self.reaches("Choose the model"):
            box = self.pick(".by-outcome input")
            box.fill(self.rng.choice(["", "0,8", "20%", "-1", "much"]))
            box.blur()

    def choose_side(self):
        if self.reaches("Choose the model"):
            self.pick(".by-outcome select").select_option(index=self.rng.randrange(3))

    # Other actions

    def change_ones_mind(self):
        """By the same control, and not by Undo."""
        before = self.user.recipe
        self.to_an_outcome()
        toggle = self.rng.choice([self.switch_view, lambda: self.user.tick("Analyse it")])
        toggle()
        self.check()
        toggle()
        assert self.user.recipe == before

    def reload(self):
        self.user.page.reload()

    def change_tabs(self):
        self.user, self.other = self.other, self.user

    def replace_sheet(self):
        """And perhaps put the earlier one back."""
        self.user.step("Check the sheet")
        for text in [self.rng.choice(SHEETS), self.state[1]][: self.rng.choice([1, 2, 2])]:
            self.user.choose_files("Replace the file", {"drugs.csv": text})
            self.check()
            self.user.step("Check the sheet")

    def fit(self):
        self.user.step("Results")
        button = self.user.page.get_by_role("button", name="Fit ")
        if button.count() and self.fits_made < MOST_FITS:
            button.click()
            self.user.finish_run()
            assert self.user.page.get_by_role("link", name="Everything").count(), self.user.text()
            self.fits[self.view] = self.state, self.saved(self.view)
            self.fits_made += 1

    def step(self):
        edits = [self.choose_measure, self.rename, self.tick_outcome, self.unmap_column]
        edits += [self.tick_study, self.mark_gap, self.add_study, self.set_option, self.choose_side]
        edits += [self.switch_view] * 2
        others = [self.reload, self.change_tabs, self.change_tabs, self.replace_sheet, self.fit]
        action = self.rng.choice(edits + others + [self.change_ones_mind] * 2)
        print(action.__name__)
        before, had_table = self.user.recipe, self.has_table()
        action()
        self.user.settle()
        if had_table and "/sheet" not in self.user.page.url:
            assert "The sheet comes first" not in self.user.text()
        self.check()
        # The walk stays near the fitted states, and never stays long without a table.
        is_changed = action in edits and self.user.recipe != before
        if is_changed and (not self.has_table() or self.rng.random() < 0.75):
            self.user.press("Undo")
            assert self.user.recipe == before
            self.check()

    def check(self):
        self.user.settle()
        revision = self.user.served.get(self.folder.name)["revision"]
        for view, (_, result) in self.fits.items():
            assert self.saved(view) == result
        is_fitted = self.fits.get(self.view, [None])[0] == self.state
        self.times_current += is_fitted
        # The other tab is left on the results, and must catch up by itself.
        if "/results" not in self.other.page.url:
            self.other.step("Results")
        for tab in (self.user, self.other):
            tab.page.locator(f"main[data-revision='{revision}']").wait_for()
            assert tab.text("h1")
            assert (tab.text("#alert"), tab.mishaps) == ("", [])
        link = self.other.page.get_by_role("link", name="Report as a web page")
        link.wait_for(state="visible" if is_fitted else "detached")
        assert self.other.page.locator("iframe:not(.outdated)").count() == is_fitted
        if is_fitted:
            address = self.other.page.locator("iframe").get_attribute("src")
            assert link.get_attribute("href") == address
            report = self.user.served.ask("GET", address, with_token=False).body
            assert report == (self.folder / self.view / "report.html").read_bytes()
            self.check_what_was_fitted()

    def check_what_was_fitted(self):
        """By the results' own recipe, and not by the page's record."""
        paths = [self.folder / "recipe.toml", self.folder / self.view / "recipe.toml"]
        fitted = tomllib.loads(paths[1].read_text())
        assert fitted["sha256"] == hashlib.sha256(self.state[1].encode()).hexdigest()
        assert self.user.recipe["fit"].items() <= fitted["fit"].items()
        if self.view == "results":
            ours, theirs = (prepared_csv(read_studies(path)) for path in paths)
        else:
            ours, theirs = (repr(read_arms(path, ReadOptions()).cells) for path in paths)
        assert ours == theirs

    def saved(self, view):
        return [(self.folder / view / name).read_bytes() for name in ("result.json", "report.html")]

    def has_table(self):
        return self.user.served.get(self.folder.name, "reading")["table"] is not None

    def reaches(self, step):
        self.user.step(step)
        return self.has_table()

    def to_an_outcome(self):
        self.user.step("Check the sheet")
        self.pick(".tabs [aria-pressed]").click()
        self.user.settle()

    def pick(self, selector):
        found = self.user.page.locator(selector).all()
        return self.rng.choice(found) if found else None

    def submit(self, label):
        """A dialog that stays open must say why."""
        self.user.page.get_by_role("dialog").get_by_role("button", name=label).click()
        self.user.settle()
        if self.user.page.get_by_role("dialog").count():
            assert self.user.text("dialog [role=alert]")
            self.user.press("Cancel")


def test_a_random_walk(user):
    user.open(sheets.DRUGS_REVIEW)
    walk = Walk(user, SEED)
    for action in (walk.fit, walk.switch_view, walk.fit):
        action()
    for _ in range(STEPS):
        walk.step()
    assert walk.times_current > 10
