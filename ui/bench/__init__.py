"""The bench: its instruments, their state and their traffic."""
