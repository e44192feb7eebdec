"""Mazut in rail tanks, by ГОСТ Р 8.787."""
