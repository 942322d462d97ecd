"""Lesson 02 · The hat matrix: who decides where the line goes?"""
