"""The figures of a pairwise fit."""
