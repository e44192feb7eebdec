"""Guided runs: steps that know nothing of their front end, and resume from what is stored."""
