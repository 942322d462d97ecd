"""Lesson 11 · Outliers in groups."""
