"""Users' records: bytes to tables, the vocabulary, the table of orders, and a plant from it."""
