"""The kinds of fit, with their labels. Other layers reach into one through `inside.py` alone."""
