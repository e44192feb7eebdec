"""The registers: their lists, the form of an entry, and its history."""
