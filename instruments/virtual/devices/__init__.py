"""One module a virtual device: the far end of a wire protocol."""
