"""Each figure of a fit, and the parts that they share."""
