"""The English for what checks find: sentences, explanations and causes. It knows no file format."""
