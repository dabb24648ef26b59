"""Small tools that every part shares."""
