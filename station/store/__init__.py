"""The lab's database: the only place that speaks SQL."""
