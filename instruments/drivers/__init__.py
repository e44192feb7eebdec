"""One module a wire protocol. None has met hardware."""
