"""Photos, folders, videos and live cameras as a stream of frames."""
