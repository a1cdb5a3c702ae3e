"""How annual plans are shown."""
