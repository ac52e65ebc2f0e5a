"""These modules present results to people and programs: on the terminal, in files and as HTML."""
