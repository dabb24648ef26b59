"""`absorb batch`."""

from pathlib import Path

import click

from absorb_cli.commands import console
from absorb_cli.commands.batch_options import (
    PRELOAD,
    batch_progress,
    execution_options,
    master_seed_option,
    warning_of_moves,
)
from absorb_cli.commands.fit_options import (
    MODEL_FIELDS,
    MODERATOR_FIELDS,
    SAMPLING_FIELDS,
    Asked,
    asked_options,
    is_given,
    output_option,
)
from absorb_cli.commands.help import GroupedCommand
from absorb_cli.commands.reading_options import reading_options
from absorb_cli.reading.options import ReadOptions
from absorb_cli.runner.execution import Execution
from absorb_cli.settings import Settings, network_defaults


@click.command(cls=GroupedCommand, short_help="Fit many reviews, on this machine or a cluster.")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@output_option("Save a folder per input here, and summary.csv.", required=True)
@click.option("--no-draws", is_flag=True, help="Leave out posterior.nc, by far the largest file.")
@click.option("--network", is_flag=True, help="Fit every input as `absorb network` would.")
@click.option("--review", is_flag=True, help="Assess every input whole, as `absorb review` would.")
@reading_options
@asked_options(
    *MODEL_FIELDS,
    *MODERATOR_FIELDS,
    "node_splitting",
    *(name for name in SAMPLING_FIELDS if name != "seed"),
)
@master_seed_option
@execution_options
@console.format_option()
@console.quiet_option
def command(
    inputs: tuple[str, ...],
    output: Path,
    no_draws: bool,
    network: bool,
    review: bool,
    reading: ReadOptions,
    asked: Asked,
    seed: int,
    execution: Execution,
    output_format: str,
    quiet: bool,
) -> None:
    """Fit every review in INPUT, which may be sheets, recipes, folders or quoted patterns.

    From a file with more than two outcomes, a pair is chosen by the paper's rules, unless a recipe
    or an option chooses. Run the same command again to resume: what is finished is skipped,
    and what failed is tried again. A recipe with `network = true` is fitted as a network,
    and one with `review = true` as a whole review.

    \b
    Examples:
      absorb batch sample_data -o batch
      absorb batch sample_data -o whole --outcomes all --model significance
      absorb batch 'reviews/**/*.rm5' -o batch --shard 2/8 --timeout 600
    """
    from absorb_cli.analyses.kinds import KINDS
    from absorb_cli.batch import meta_evaluation, summary
    from absorb_cli.batch import terminal as batch_summary
    from absorb_cli.batch.inputs import find_inputs
    from absorb_cli.batch.reviews import BatchOptions, plan_batch
    from absorb_cli.runner.run import run_tasks
    from absorb_cli.storage.saver import every_file_name

    if network and review:
        raise click.UsageError("Give --network or --review, not both.")
    given = asked.given | ({"seed": seed} if is_given("seed") else {})
    options = BatchOptions(
        reading, given, asked.defaults | {"seed": seed}, not no_draws, network, review
    )
    shared = Settings(**(network_defaults() if network else {}) | asked.given)
    names = every_file_name(KINDS, shared, keep_draws=options.keep_draws)
    found, left_out = find_inputs(inputs, output)
    saving = summary.batch_folder(output)
    tasks, dropped = plan_batch(found, options, saving)
    if not quiet:
        console.warn([*left_out, *dropped])
    with warning_of_moves(saving, quiet):
        with batch_progress("reviews", execution, quiet) as progress:
            run_tasks(tasks, saving, execution, progress, names=names, preload=PRELOAD)
        rows = summary.renew_summary(saving)
    # What other shards have yet to do is no failure of this one.
    own = execution.shard.select(task.name for task in tasks)
    own_rows = [row for row in rows if row["review"] in own]
    sharded = execution.shard.count > 1
    own_status = batch_summary.status_text(meta_evaluation.batch_document(own_rows))
    shard_text = f"Shard {execution.shard}: {own_status}"
    if not quiet:
        console.note(f"Saved in {output}.")
    document = meta_evaluation.batch_document(rows)
    console.print_result(
        output_format,
        table=lambda: (
            shard_text if sharded else batch_summary.batch_text(document, each_review=False)
        ),
        document=lambda: document,
        csv=lambda: summary.rows_csv(rows),
        verdict=None if quiet else shard_text if sharded else batch_summary.counts_line(document),
    )
    if status := summary.exit_status(own_rows):
        raise SystemExit(status)
