"""Prototypes for cosine-modulated banks."""
