"""The parts of the page that makes a whole plant from its records."""
