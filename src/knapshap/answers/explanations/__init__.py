"""Why agents get their shares, and what would change their selection."""
