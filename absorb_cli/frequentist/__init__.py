"""The frequentist methods that are set beside the Bayesian corrections."""
