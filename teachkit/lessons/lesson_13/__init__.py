"""Lesson 13 · Beyond least squares: yes or no, counts and curves."""
