"""The documents of tanks."""
