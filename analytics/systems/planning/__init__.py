"""What to do: maintenance policies, what they give in the long run, and the best of them."""
