"""The figures of subgroup analyses and meta-regressions."""
