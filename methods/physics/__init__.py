"""Physical relations that more than one standard relies on."""
