"""Lesson 16 · The geometry."""
