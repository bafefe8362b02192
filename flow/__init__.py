"""Builds, sweeps, reports, signal files and the command line."""
