"""The typed way to a result: from a file or a form to a record."""
