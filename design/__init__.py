"""From a spec to filters, and from filters to an integer network."""
