"""Limits as data files, verdicts and grades."""
