"""Calibration of rail tanks by volume: ПМГ 65-2003."""

STANDARD = "ПМГ 65-2003"
