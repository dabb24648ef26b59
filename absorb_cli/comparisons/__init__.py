"""The frequentist methods that the paper sets beside ABSORB."""
