"""Typed-in tables into the same map of seeds."""
