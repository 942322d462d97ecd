"""Lesson 10 · Residual plots: is the model itself wrong?"""
