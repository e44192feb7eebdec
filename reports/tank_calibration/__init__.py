"""The documents of a rail tank's calibration, in the forms of ПМГ 65."""

from methods.paperwork import Work
from methods.tank_calibration.calibration import CalibrationResult, CalibrationSheet

Calibration = Work[CalibrationSheet, CalibrationResult]
