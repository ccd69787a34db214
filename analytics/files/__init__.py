"""From bytes to scenarios and tables, as people save and send them."""
