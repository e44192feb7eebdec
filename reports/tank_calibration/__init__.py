"""The documents of a rail tank's calibration, in the forms of ПМГ 65."""

from methods.tank_calibration.calibration import CalibrationResult, CalibrationSheet
from reports.work import Work

Calibration = Work[CalibrationSheet, CalibrationResult]
