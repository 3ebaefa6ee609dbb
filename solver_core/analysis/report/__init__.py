"""What a reader sees: the summary, tables and figures."""
