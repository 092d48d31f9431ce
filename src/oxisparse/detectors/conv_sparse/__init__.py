"""Our sparse method, which applies the papers' idea with a shift-invariant dictionary."""
