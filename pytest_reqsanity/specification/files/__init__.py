"""From bytes to the sections of a document, each with its place. Formulas stay text here."""
