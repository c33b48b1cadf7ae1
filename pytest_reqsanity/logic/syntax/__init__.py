"""Formulas as authors write them: the notation, the syntax tree, its parser and its printer."""
