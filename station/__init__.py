"""The lab: procedures, records, settings and the command line."""

from methods import moved

__version__ = "0.1.0"

moved.install()
