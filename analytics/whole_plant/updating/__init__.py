"""A newer export into a plant that its user has edited.

Three things are compared: what the last import gave, what the user has now, and what the new
import gives. Whatever the user changed stays. Everything else follows the records.
"""
