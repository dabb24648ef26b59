"""The changes that the page can ask for. The page names one, and never reads a recipe itself."""
