"""Other tools' requirement files: as a specification's `sources`, and for `reqsanity import`."""
