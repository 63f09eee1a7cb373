"""The run folder: saving, loading and corrections."""
