"""Many views into one map of seeds."""
