"""Test liquids for comparison: РТ-МП-387 clause 8.5 and annex А."""
