"""A record's life: what it may rest on, its approval, its corrections and its documents."""
