"""The command line: options and printing, no logic. Heavy imports stay inside commands."""

import logging

# On import, matplotlib reports on its font cache and on a read-only home; it copes with both.
logging.getLogger("matplotlib").setLevel(logging.ERROR)
