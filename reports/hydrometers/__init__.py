"""The sections of a hydrometer's protocol."""
