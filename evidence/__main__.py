import click

from evidence import (
    few_studies,
    figure,
    outcomes,
    rare_events,
    recovered,
    recovered_network,
    replies,
    simulated_networks,
)

STUDIES = (
    recovered,
    replies,
    outcomes,
    figure,
    recovered_network,
    simulated_networks,
    few_studies,
    rare_events,
)

click.Group(commands=[*(study.command for study in STUDIES), few_studies.hiding_command])()
