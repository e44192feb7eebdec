"""Typing a worksheet in the window, for any method whose fields are declared."""
