import os
from pathlib import Path

import click

SECTIONS = ("protocol", "efficiency", "scaling")


@click.command()
@click.argument("sections", nargs=-1, type=click.Choice(SECTIONS))
@click.option(
    "--data",
    type=click.Path(path_type=Path),
    default=Path(__file__).resolve().parents[2] / "shared",
    help="The folder with reference/ and cochrane_pairs/tables/, which are not distributed.",
)
def main(sections: tuple[str, ...], data: Path) -> None:
    """Run the benchmark's SECTIONS, or all of them, on an otherwise idle machine."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from benchmarks import literal, scaling

    for section in sections or SECTIONS:
        print(f"\n== {section}", flush=True)
        if section == "scaling":
            scaling.scaling()
        elif not (data / "reference").is_dir():
            print(f"Skipped: {data / 'reference'} is not here. Give --data.")
        elif section == "protocol":
            literal.protocol(data)
        else:
            literal.efficiency(data)


main()
