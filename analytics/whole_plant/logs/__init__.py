"""Dated logs into what each component went through: `history`, `classes`, then `following`."""
