"""Lesson 07 · Outlier tests: how large is too large?"""
