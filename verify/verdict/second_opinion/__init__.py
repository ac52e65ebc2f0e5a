"""Another engine flies a recorded flight again, in whole or in short arcs, and the two must agree."""
