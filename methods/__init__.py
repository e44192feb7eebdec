"""What the standards compute. Frozen inputs in, frozen results out; no I/O and no clock."""

from methods import moved

moved.install()
