"""Seeds seen by a fixed camera, against the empty belt that it has learnt from the video."""
