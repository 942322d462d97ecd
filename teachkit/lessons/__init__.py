"""The content: a folder for each lesson, with its exercises, explorers and demonstrations.

The questions are in the notebooks. Students: each `exercises.py` holds the solutions.
"""
