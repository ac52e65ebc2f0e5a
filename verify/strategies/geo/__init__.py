"""These strategies follow Pocha and Edwards, "L-SAT station-keeping", to whose sections and tables they refer."""
