"""Lesson 08 · Influence: which cases change the answer?"""
