"""What a network's report says."""
