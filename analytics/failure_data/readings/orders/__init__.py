"""What a work order says besides its event: its class of asset, its cost, and the part."""
