"""Photos and carried cameras: many views of the ground into one map."""
