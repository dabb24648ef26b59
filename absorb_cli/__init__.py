"""Correct a two-outcome meta-analysis for outcome reporting bias."""
