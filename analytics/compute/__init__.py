"""Arrays, quadrature, progress, and where work runs. Nothing here knows of maintenance."""

__all__ = ["arrays", "isolation", "parallel", "progress"]
