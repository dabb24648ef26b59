"""A treatment against a control, on one to seven outcomes."""
