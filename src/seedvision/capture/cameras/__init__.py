"""Live cameras of each kind, as endless streams of frames."""
