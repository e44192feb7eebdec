"""A simulated bench that speaks the real wire protocols on loopback."""
