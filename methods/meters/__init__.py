"""Density meters. Each type has a procedure of its own, so its points and limits are the lab's input."""
