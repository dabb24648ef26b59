"""Writing files: the one way in is `output.OutputFolder`."""
