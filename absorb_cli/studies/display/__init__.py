"""What `prepare` and `outcomes` print."""
