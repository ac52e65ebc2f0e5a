"""Strategies decide on burns, from what an operator knows. Nothing here runs an engine."""
