"""These modules offer the jobs to Python and to the command line alike."""
