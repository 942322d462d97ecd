"""Homework that marks itself: each student gets the practice problems, on data of their own.

`assign` reads a `roster`, and writes the `key` and each `paper`. In a paper, the `sheet` leaves a
record of each answer. `mark` takes files from the `inbox`, reads each as a `submission`, works out
the `results` and any `matches`, and writes the `pages`.
"""
