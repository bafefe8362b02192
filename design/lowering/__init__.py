"""From ideal filters to integer networks."""
