"""Perfect-reconstruction prototypes as cascades of lifting steps."""
