"""Frames of a moving belt into one map of seeds."""
