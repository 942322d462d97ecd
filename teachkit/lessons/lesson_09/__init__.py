"""Lesson 09 · Anscombe's quartet: one summary, four stories."""
