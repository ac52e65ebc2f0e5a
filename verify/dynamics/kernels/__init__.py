"""Numba compiles these loops and formulas. They compute, and leave every decision to their callers."""
