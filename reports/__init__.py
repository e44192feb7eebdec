"""Results in, bytes out: PDF and XML. Computes no result and queries no database."""

from methods import moved

moved.install()
