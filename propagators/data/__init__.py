"""Physical data: finding the files, reading them, and knowing what they cover."""
