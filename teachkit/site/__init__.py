"""The course as web pages that need no kernel and no network.

Python records the explorers' frames and works out the exercises' answers. The scripts in `static`
only choose among them. Without scripts, and on paper, a page is the lesson with still pictures.
"""
