"""Defaults that the command line and the Python function share."""

LEVELS = (0.99, 0.998)
LONGEST_HORIZON = 10
PATHS = 400_000
PRICE_CAP = 20.0
