"""What every figure of a network starts from."""

from matplotlib.figure import Figure

from absorb_cli.analyses.network.words import OutcomeText
from absorb_cli.document.blocks import with_measure
from absorb_cli.document.figures import panels, style
from absorb_cli.document.figures.lettering import fitted

# Inches.
TITLE_HEIGHT = 0.25


def titled_figure(text: OutcomeText, height: float, width: float = style.WIDTH) -> Figure:
    """Headed by its outcome, and by the alarm if that has not converged."""
    figure = panels.new_figure(text.found, height + TITLE_HEIGHT, width)
    name = fitted(with_measure(text.network.outcome), width - 0.3, 1, style.TITLE_SIZE, bold=True)
    if text.found.converged:
        figure.suptitle(name, weight="bold")
    else:
        figure.suptitle(f"{figure.get_suptitle()}\n{name}", **panels.ALARM_LOOK)
    return figure
