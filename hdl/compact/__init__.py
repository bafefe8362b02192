"""The network as a program for a few multipliers."""
