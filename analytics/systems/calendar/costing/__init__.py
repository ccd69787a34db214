"""The `budget`, from the `expected` ends of life `cycles`, and their simulated `spread`."""
