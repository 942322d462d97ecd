"""The tutor: the kinds of exercise, and how an answer is read and judged.

The exercises themselves are in `teachkit.lessons`.
"""
