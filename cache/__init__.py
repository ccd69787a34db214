"""The memo of solved scenarios and the log of runs. Internal: it knows nothing of maintenance."""
