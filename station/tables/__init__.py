"""Tables as labs keep them: calibration tables, train lists and intake lists."""
