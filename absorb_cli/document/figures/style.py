"""The look that every figure shares, and a figure as bytes.

Make a `Figure` (never through pyplot) and call `figure_bytes`, both inside `figure_style()`.
"""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE = "#0072B2"
VERMILION = "#D55E00"
ORANGE = "#E69F00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
# Dark enough for small text.
DARK_VERMILION = "#B34A00"
RED = "#A4161A"
INK = "#1A1A1A"
GREY = "#666666"
PALE = "#F2F2F2"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION)

# Inches: the full width of a journal's page.
WIDTH = 7.0
DOTS_PER_INCH = 300
COMPACT_DOTS_PER_INCH, COMPACT_COLOURS = 200, 64
FONT = "DejaVu Sans"
FONT_SIZE = 8.0
TITLE_SIZE = 8.5

_STYLE: dict[str, Any] = {
    "font.family": [FONT],
    "font.size": FONT_SIZE,
    "text.color": INK,
    "text.parse_math": False,
    # Hinted text is wider in a PNG than it measures.
    "text.hinting": "none",
    "figure.constrained_layout.use": True,
    "figure.titlesize": TITLE_SIZE,
    "axes.prop_cycle": f"cycler('color', {list(PALETTE)})",
    "axes.titlesize": TITLE_SIZE,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": INK,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.labelsize": FONT_SIZE - 0.5,
    "ytick.labelsize": FONT_SIZE - 0.5,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    # Journals refuse Type 3 fonts.
    "pdf.fonttype": 42,
    # With no salt, the identifiers in an SVG are random.
    "svg.hashsalt": "absorb",
}
# No dates, so that the same results give the same bytes.
_METADATA: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_DIGEST_FIELDS = {"png": "Source", "svg": "Source", "pdf": "Keywords"}


@contextmanager
def figure_style() -> Iterator[None]:
    """Our settings in place of the user's matplotlibrc."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def figure_bytes(figure: Figure, file_format: str, digest: str = "") -> bytes:
    """The figure as a png, svg or pdf file, which names any `digest` of its fit."""
    metadata = _METADATA.get(file_format, {}) | (
        {_DIGEST_FIELDS[file_format]: digest} if digest else {}
    )
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_format, dpi=DOTS_PER_INCH, metadata=metadata)
    return buffer.getvalue()


def compact_png(figure: Figure) -> bytes:
    """Coarser and with few colours, for a report of many figures. It is drawn only once."""
    figure.set_dpi(COMPACT_DOTS_PER_INCH)
    canvas, buffer = FigureCanvasAgg(figure), io.BytesIO()
    pixels, size = canvas.print_to_buffer()
    picture = Image.frombuffer("RGBA", size, pixels).convert("RGB")
    picture = picture.quantize(COMPACT_COLOURS, Image.Quantize.FASTOCTREE)
    # The palette's white is an average with the palest greys, and would show against the page.
    picture.putpalette([255 if level > 247 else level for level in picture.getpalette() or ()])
    picture.save(buffer, "png")
    return buffer.getvalue()
