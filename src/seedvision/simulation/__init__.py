"""Meters and scenes with known truth."""
