"""Lesson 06 · Leave one out: many refits for the price of one."""
