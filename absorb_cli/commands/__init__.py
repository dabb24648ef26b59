"""The command line: options and printing, no logic. Heavy imports stay inside commands."""
