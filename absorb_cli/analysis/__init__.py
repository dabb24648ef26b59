"""From draws to intervals and the D measure."""
