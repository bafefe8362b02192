"""Readers of the text and numbers in users' files."""
