"""Lesson 17 · When the model is at fault."""
