"""Defaults that the command line and the Python functions share."""

LEVELS = (0.99, 0.998)
LONGEST_HORIZON = 10
MODEL = "rbgarch_t"
PATHS = 100_000
PRICE_CAP = 20.0
RETURNS = ("auto", "log", "relative")
ROLLS = ("held", "generic")
