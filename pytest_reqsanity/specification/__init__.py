"""From files to a Specification."""
