"""A review as the page shows it."""
