"""From a table of studies to posterior draws."""
