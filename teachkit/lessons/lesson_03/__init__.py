"""Lesson 03 · Raw residuals: the worst case can look best."""
