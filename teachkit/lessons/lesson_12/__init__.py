"""Lesson 12 · What to do about an outlier."""
