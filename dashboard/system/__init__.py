"""The system view: one block diagram, and a tab for each question about it."""
