"""Geostationary station keeping after Pocha and Edwards, "L-SAT station-keeping". docs/geo.md is the manual."""
