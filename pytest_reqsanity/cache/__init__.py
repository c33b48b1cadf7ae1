"""What lasts across runs: the store, every key, and the formats of records."""
