"""What a plan does to a plant."""
