"""These semi-analytical models share data files with the engines, but no code that moves an orbit."""
