"""Lesson 04 · The internal residual: one scale for every case."""
