"""Bayesian realized beta GARCH for natural gas hubs."""
