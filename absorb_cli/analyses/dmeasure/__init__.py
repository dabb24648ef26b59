"""D on its own, from a saved fit or from any program's draws."""
