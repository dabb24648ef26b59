"""A network's figures. Each takes one outcome's `OutcomeText`, and gives its sheets."""
