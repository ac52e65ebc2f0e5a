"""This package finds the files of physical data, reads them, and knows what they cover."""
