"""Optimisers: the cheapest choice that reaches an availability.

They speak of *loss*, −ln(availability), and a *ceiling* on it. Loss adds up along a series, and it
keeps its digits whether availability is near 1 or near 0.
"""
