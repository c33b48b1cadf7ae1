"""Spot's Büchi automata, for path coverage and as a second opinion."""
