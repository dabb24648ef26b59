"""A report as data, the parts that every analysis shares, and writers for HTML and Word."""
