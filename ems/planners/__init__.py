"""The built-in planners, and the problem that both solve."""
