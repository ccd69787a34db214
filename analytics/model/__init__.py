"""What a plant is: its components and blocks, checked but not yet evaluated."""
