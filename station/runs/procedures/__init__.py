"""The guided run of each method."""
