"""One module or package for each check. The registry finds them here by their `CHECK`."""
