"""A lab's folder: its settings, its bench, its backups and its other workstations."""
