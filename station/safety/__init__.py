"""Backups, restoring, and auditing a lab that may be broken."""
