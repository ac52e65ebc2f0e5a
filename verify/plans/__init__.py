"""Strategies and the closed loop exchange these values: a situation, a plan, a prediction and a promise."""
