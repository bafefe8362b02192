"""The network folded in time: a sample a clock."""
