"""Verification of glass hydrometers for oil by РТ-МП-387-448-2022."""
