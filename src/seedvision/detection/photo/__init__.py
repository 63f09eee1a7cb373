"""Seeds and seedlings in a single photograph."""
