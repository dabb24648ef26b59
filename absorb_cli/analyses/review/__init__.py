"""A whole review: every analysis, what missing results could do to it, and whom to ask."""
