"""A whole review's report."""
