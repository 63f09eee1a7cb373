"""Randomised photographs of seeds with exact truth: what the network is trained and tested on."""
