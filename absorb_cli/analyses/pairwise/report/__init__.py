"""What a pairwise fit's report says."""
