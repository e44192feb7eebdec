"""The guided calibration of a rail tank."""
