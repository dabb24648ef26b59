"""What was read, for a person or as JSON."""
