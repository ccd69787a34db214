"""Users' records, from bytes to a plant.

`tables` and `readings` make a file into `orders`, by the `vocabulary`. The `ledger` merges exports.
From it come the `books`, a `review`, and by way of `lives` a `plant`, which `sheets` add to.
"""

__all__ = ["books", "ledger", "plant", "readings", "review", "synthetic"]
