"""A review as a task: read one input, and fit it on one CPU."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from absorb_cli.analyses.analysis import AnyAnalysis
from absorb_cli.analyses.kinds import kind_of_recipe
from absorb_cli.batch.inputs import Input, reading_for
from absorb_cli.batch.manifest import ManifestEntry, write_manifest
from absorb_cli.common.errors import InputError, Notice
from absorb_cli.reading.options import ReadOptions
from absorb_cli.reading.read import Source, load_source
from absorb_cli.reading.recipes.fit_options import recipe_options, settings_for
from absorb_cli.reading.recipes.loading import document_of
from absorb_cli.reading.recipes.recipe import Recipe
from absorb_cli.runner.task import Files, Job, derive_seed, fingerprint_of
from absorb_cli.settings import OPTIONS, Settings
from absorb_cli.storage.output import OutputFolder
from absorb_cli.storage.saver import folder_files


@dataclass(frozen=True)
class BatchOptions:
    """What every review of a batch shares. The options `given` win over a recipe's own."""

    reading: ReadOptions
    given: Mapping[str, Any]
    defaults: Mapping[str, Any]
    keep_draws: bool
    all_networks: bool = False
    all_whole: bool = False

    def record(self) -> dict[str, Any]:
        """For the manifest: what applies to an input that is no recipe, with the master seed."""
        kind = kind_of_recipe(self.all_networks, self.all_whole)
        return {
            "reading": asdict(self._reading(kind, None)),
            "settings": self._settings(kind, {}).record(),
            "keep_draws": self.keep_draws,
        }

    def review(self, source: Source, folder: Path) -> "BatchReview":
        saved = recipe_options(source.recipe, self.reading.outcomes, self.given)
        recipe = source.recipe or Recipe()
        kind = kind_of_recipe(self.all_networks or recipe.network, self.all_whole or recipe.review)
        settings = self._settings(kind, saved)
        assert settings.seed is not None
        is_own = "seed" in saved and "seed" not in self.given
        seed = settings.seed if is_own else derive_seed(settings.seed, source.sha256)
        reading = self._reading(kind, source.recipe)
        return BatchReview(source, reading, settings, seed, self.keep_draws, folder, kind)

    def _reading(self, kind: AnyAnalysis, recipe: Recipe | None) -> ReadOptions:
        return reading_for(recipe, self.reading) if kind.batch_chooses_outcomes else self.reading

    def _settings(self, kind: AnyAnalysis, saved: Mapping[str, Any]) -> Settings:
        given = {k: value for k, value in self.given.items() if k not in kind.batch_ignores}
        # The command's defaults are those of `fit`, which give way to a kind's own.
        own = {k: value for k, value in kind.defaults().items() if value != OPTIONS[k].default}
        defaults = {k: self.defaults.get(k, value) for k, value in kind.defaults().items()} | own
        return settings_for(saved, given, defaults)


@dataclass(frozen=True)
class BatchReview:
    """All that a worker needs. The seed in `settings` may be the master seed."""

    source: Source
    reading: ReadOptions
    settings: Settings
    seed: int
    keep_draws: bool
    folder: Path
    kind: AnyAnalysis

    def fingerprint(self) -> str:
        # Unset options are left out, so that a release that adds one redoes nothing.
        options = asdict(self.reading) | self.settings.record()
        given = {name: value for name, value in options.items() if value is not None}
        if self.kind.label:
            given[self.kind.label] = True
        if self.source.recipe:
            given |= {"recipe": document_of(self.source.recipe.text, ""), "own_seed": self.seed}
        return fingerprint_of(self.source.name, self.source.sha256, given, self.keep_draws)

    def fit(self) -> Files:
        table = self.kind.read(self.source, self.reading)
        result = self.kind.fit(table, replace(self.settings, seed=self.seed), jobs=1)
        return folder_files(self.kind, result, self.folder, keep_draws=self.keep_draws)


@dataclass(frozen=True)
class ReviewTask:
    """Holds the input's path rather than its bytes, which are read again when its turn comes."""

    name: str
    fingerprint: str
    path: Path
    size: int
    options: BatchOptions
    folder: Path

    def job(self) -> Job:
        review = self.options.review(load_source(self.path), self.folder)
        if review.fingerprint() != self.fingerprint:
            raise InputError(f"{self.path.name} changed while the batch ran. Run again.")
        return review.fit


def plan_batch(
    inputs: Sequence[Input], options: BatchOptions, folder: OutputFolder
) -> tuple[list[ReviewTask], list[Notice]]:
    """Note the batch in its folder. The largest come first, so that none runs alone at the end."""
    record, home = options.record(), folder.path.resolve()
    tasks = [_task(each, options, home / each.name) for each in inputs]
    entries = [
        ManifestEntry(task.name, each.label, task.fingerprint)
        for task, each in zip(tasks, inputs, strict=True)
    ]
    notices = write_manifest(folder, entries, record)
    return sorted(tasks, key=lambda task: -task.size), notices


def _task(each: Input, options: BatchOptions, folder: Path) -> ReviewTask:
    try:
        review = options.review(load_source(each.path), folder)
        fingerprint, size = review.fingerprint(), len(review.source.content)
    except InputError:
        # The job meets the same error, which is then recorded as this review's failure.
        fingerprint, size = fingerprint_of("unreadable"), 0
    return ReviewTask(each.name, fingerprint, each.path, size, options, folder)
