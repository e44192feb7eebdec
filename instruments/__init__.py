"""Ports, drivers and the virtual bench. Knows no method."""
