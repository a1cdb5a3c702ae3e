"""Terminal summaries, charts and HTML."""
