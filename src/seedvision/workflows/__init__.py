"""Whole jobs, from a user's input to saved results. The public API is drawn from here."""
