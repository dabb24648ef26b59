"""docs/input.md says what the reader does."""

import re

import numpy as np
import pytest

from absorb_cli.reading.recipes import keys
from absorb_cli.studies.table import cell_kinds
from tests.reading.helpers import cook
from tests.support import ROOT

PAGE = (ROOT / "docs/input.md").read_text("utf-8")
EXAMPLES = re.findall(r"```csv\n(.*?)```\n\n```toml\n(.*?)```", PAGE, re.DOTALL)
CODES = {
    code
    for path in (ROOT / "absorb_cli/reading").rglob("*.py")
    for code in re.findall(r'(?:Notice|Doubt|note|doubt)\(\s*"(\w+)"', path.read_text("utf-8"))
}


def test_every_example_reads_as_the_page_says(tmp_path):
    scales, arms, effects, pairs, designs = (cook(tmp_path, *example) for example in EXAMPLES)
    assert cell_kinds(scales)[:, 0].tolist() == ["reported", "unrelated", "reported"]
    assert scales.effects[0, 0] == pytest.approx((-0.9 / 2.101 - 1.1 / 1.902) / 2, rel=0.01)
    assert arms.effects[:, 0] == pytest.approx([np.log(10 / 50 / (18 / 42)), np.nan], nan_ok=True)
    assert arms.sizes.tolist() == [120, 64]
    assert effects.effects[0] == pytest.approx([np.log(0.73), -4.2])
    assert cell_kinds(effects)[1, 1] == "non_significant"
    assert pairs.effects[:, 0].tolist() == [0.42, 0.61]
    assert designs.effects[:, 0].tolist() == [-1, -1, -6, -2]
    assert designs.standard_errors[:3, 0] ** 2 == pytest.approx([0.25, 1.9, 2])
    assert designs.sizes.tolist() == [16, 100, 50, 80]


def test_every_key_is_explained():
    tables = (keys.TOP_KEYS, keys.OUTCOME_KEYS, keys.GAP_KEYS, keys.ARM_FIELDS, keys.EFFECT_FIELDS)
    assert {key for table in tables for key in table if f"`{key}`" not in PAGE} == set()
    assert {rule for rule in keys.REPEATS if f'`"{rule}"`' not in PAGE} == set()


def test_every_warning_of_the_reader_is_listed():
    pages = PAGE + (ROOT / "docs/formats.md").read_text("utf-8")
    assert len(CODES) > 40
    assert {code for code in CODES if f"`{code}`" not in pages} == set()


def test_the_later_result_fills_the_gap_of_the_example_with_arms(tmp_path):
    (result,) = re.findall(r"```toml\n(\[\[result\]\].*?)```", PAGE, re.DOTALL)
    sheet, recipe = EXAMPLES[1]
    assert cook(tmp_path, sheet, recipe + result).effects[1, 0] == pytest.approx(
        np.log(6 / 26 / (9 / 23))
    )
