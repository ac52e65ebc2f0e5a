"""Acquisition leads from the injection orbit to a track of the repeat pattern (Brás, Barat and Duesmann)."""
