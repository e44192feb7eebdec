"""What the store keeps, as plain values: records, jobs, runs and settings."""
