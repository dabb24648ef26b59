"""What figures are made of, and how they become files."""

import logging

# On import, matplotlib reports on its font cache and on a read-only home; it copes with both.
logging.getLogger("matplotlib").setLevel(logging.ERROR)
