"""Finite arcs on successive orbits correct injection errors (Liu and Gao, section 3)."""
