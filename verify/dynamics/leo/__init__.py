"""The low-orbit model steps mean elements from one ascending node to the next."""
