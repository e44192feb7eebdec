"""The demo lab on the virtual bench."""
