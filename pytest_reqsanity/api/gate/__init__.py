"""The gate: which files are checked, which items each has, and which of those fail. It knows no pytest."""
