"""This package judges a flight, and holds the result."""
