"""The calendar's tab: its inputs, the units' ages and tags, and changes to the jobs."""
