"""The FGIS screen."""
