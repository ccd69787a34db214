"""What there is to say of a plan: its summary, its cautions, its leeway and its price."""
