"""Results on disk. Every file is written through `output.OutputFolder`."""
