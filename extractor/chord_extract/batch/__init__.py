"""Running over many files: finding them, working on them in parallel, reporting."""
