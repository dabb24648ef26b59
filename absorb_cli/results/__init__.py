"""A finished fit: in memory, on disk and as text."""
