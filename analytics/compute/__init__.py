"""Arrays, quadrature, progress, and where work runs. Nothing here knows of maintenance."""
