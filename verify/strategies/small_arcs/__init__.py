"""Correction of injection errors by finite arcs on successive orbits (Liu and Gao, section 3)."""
