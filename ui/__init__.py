"""The window: PyQt6 views of the station. No formula, SQL or port is in here."""
