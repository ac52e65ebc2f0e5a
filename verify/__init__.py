"""orbit-verify."""
