"""What every page has: its frame, bar, address, draft and guard."""
