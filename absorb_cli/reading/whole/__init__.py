"""Read every analysis of a review, each with its eligible studies and their gaps."""
