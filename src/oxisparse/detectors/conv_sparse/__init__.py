"""Our own sparse method: the papers' idea, with a dictionary that is shift-invariant."""
