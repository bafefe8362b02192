"""Banks whose every filter has linear phase."""
