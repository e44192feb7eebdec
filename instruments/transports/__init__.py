"""Ways to move bytes to and from a port. They know no protocol."""
