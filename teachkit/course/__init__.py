"""The notebooks as files: a student's copy of them, opening it, and storing their outputs."""
