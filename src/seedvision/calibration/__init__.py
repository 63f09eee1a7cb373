"""Pixels to millimetres on the ground plane."""
