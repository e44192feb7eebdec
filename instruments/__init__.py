"""Ports, drivers and the virtual bench. Knows no method."""

from methods import moved

moved.install()
