"""Lesson 01 · Least squares: the line, and what it leaves over."""
