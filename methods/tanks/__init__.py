"""Tanks: their calibration tables and annual checks."""
