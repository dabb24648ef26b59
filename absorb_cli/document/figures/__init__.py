"""What figures are made of, and how they become files."""
