"""From a failure history to a life distribution, a trend and a service interval."""

__all__ = ["estimate", "into_system", "life_fit", "ranking", "synthetic", "verdict", "wording"]
