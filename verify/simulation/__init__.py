"""A case is set up and flown here: the closed loop, its engines, its record, and the errors that disturb it."""
