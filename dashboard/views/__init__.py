"""A file a page. Each defines `PAGE`, which the navigation and the home page pick up."""
