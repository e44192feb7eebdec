"""The kinds of step that procedures are made of."""
