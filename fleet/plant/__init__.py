"""The kernel's plant as Python holds it: set up from a scenario, read back, and aged."""
