"""The density of oil and its products."""
