"""From draws to intervals, D and predictions of gaps, for any analysis."""
