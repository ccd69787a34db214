"""Widgets that edit a draft."""
