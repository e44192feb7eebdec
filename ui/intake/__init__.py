"""The Intake screen."""
