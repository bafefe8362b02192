"""The golden model, and benches that hold the hardware to it."""
