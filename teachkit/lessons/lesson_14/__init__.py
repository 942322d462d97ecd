"""Lesson 14 · Residuals at work: choosing, predicting, auditing."""
