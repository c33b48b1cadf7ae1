"""The complete method: a symbolic tableau, and the search for a fair cycle in it."""
