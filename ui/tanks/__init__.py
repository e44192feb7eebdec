"""The Tanks screen, and tables from files."""
