"""From delta-v to commands and back: tank, thrusters, attitude and the constraints on a manoeuvre."""
