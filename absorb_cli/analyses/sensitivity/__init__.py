"""The same question under other assumptions and methods."""
