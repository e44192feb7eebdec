"""What the self-test recomputes: worksheets with their expected results, and printed values."""
