"""What a table shows of its own meaning: in headings, in values, and between columns."""
