"""The network laid out in space: a frame a clock, with no multiplier."""
