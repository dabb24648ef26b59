"""ClinicalTrials.gov's records, set beside a review's gaps. Start at checking.py."""
