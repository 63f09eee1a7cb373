"""Measure how evenly a planter drops seed."""
