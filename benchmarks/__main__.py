import importlib
import os
import shutil
import subprocess
import time
from pathlib import Path

import click

from benchmarks.inputs import Inputs, Unavailable

# Each is a function in the module named here, which is imported only to run it.
SECTIONS = {
    "protocol": "literal",
    "revision": "revisions",
    "significance": "models",
    "outcomes": "models",
    "subgroups": "models",
    "gaps": "models",
    "scaling": "scaling",
    "network": "networks",
    "textbook": "networks",
    "counts": "counts",
    "review": "reviews",
    "reading": "reading",
    "peer": "peer",
    "efficiency": "literal",
    "batch": "literal",
}
# Together these take longer than all the rest.
ONLY_WHEN_NAMED = ("efficiency", "batch")


@click.command()
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
@click.option(
    "--data",
    type=click.Path(path_type=Path, resolve_path=True),
    default=Path(__file__).resolve().parents[2] / "shared",
    help="The folder with reference/, more_references/, formats/, networks/, small/, "
    "recovered/ and cochrane_pairs/, which are not distributed.",
)
@click.option(
    "--python",
    "pythons",
    multiple=True,
    help="For `protocol`: a further interpreter with absorb's dependencies. Repeatable.",
)
@click.option("--against", help="For `revision`: the git revision or checkout to compare with.")
def main(
    sections: tuple[str, ...], data: Path, pythons: tuple[str, ...], against: str | None
) -> None:
    """Run SECTIONS on an otherwise idle machine; by default, all but `efficiency` and `batch`."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    inputs = Inputs(data, tuple(map(_interpreter, pythons)), against)
    failed = []
    for section in sections or [name for name in SECTIONS if name not in ONLY_WHEN_NAMED]:
        print(f"\n== {section}", flush=True)
        began = time.perf_counter()
        try:
            getattr(importlib.import_module(f"benchmarks.{SECTIONS[section]}"), section)(inputs)
            print(f"({time.perf_counter() - began:.0f} s)", flush=True)
        except Unavailable as reason:
            print(f"Skipped: {reason}", flush=True)
        except subprocess.CalledProcessError as error:
            print(f"Failed: {error}", flush=True)
            failed.append(section)
    if failed:
        raise click.ClickException(f"These sections failed: {', '.join(failed)}.")


def _interpreter(name: str) -> str:
    found = shutil.which(name)
    if not found:
        raise click.BadParameter(f"{name} is not a program.", param_hint="--python")
    # Not resolved: a virtual environment's interpreter is a link out of it.
    return str(Path(found).absolute())


main()
