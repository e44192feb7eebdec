"""Drivers that a lab describes itself, for devices whose protocol the program does not know."""
