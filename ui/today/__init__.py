"""The Today screen. It is the first one up, so nothing here imports a heavy library at its top."""
