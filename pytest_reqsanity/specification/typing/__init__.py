"""From the text of formulas to typed trees: definitions, inferred types, and names."""
