"""What a lab does with an order."""
