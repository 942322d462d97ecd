"""Lesson 05 · Masking: how an outlier hides itself."""
