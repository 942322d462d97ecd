"""Plain values as words and HTML. Nothing here knows what a fit is."""
