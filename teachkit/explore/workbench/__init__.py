"""The what-if bench: its data, its picture and its controls."""
