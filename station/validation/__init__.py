"""Evidence that the program computes what the standards say."""
