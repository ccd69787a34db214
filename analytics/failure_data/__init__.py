"""From a failure history to a life distribution, a trend and a service interval."""
