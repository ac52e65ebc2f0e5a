"""A result folder is read back as the objects that made it. A stored verdict is never judged anew."""
