"""What the lab has to do next."""
