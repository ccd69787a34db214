"""From bytes to scenarios and tables, as people save and send them."""

__all__ = ["decoding", "links", "loading", "parsing", "questions"]
