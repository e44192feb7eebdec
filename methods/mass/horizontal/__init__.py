"""Mazut in horizontal tanks, by ГОСТ Р 8.786."""
