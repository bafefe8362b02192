"""Many designs, and their trade-offs."""
