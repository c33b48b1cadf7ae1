"""The built-in engine, in which the bounded methods and the tableau take turns."""
