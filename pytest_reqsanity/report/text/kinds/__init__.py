"""The wording of each check, in a module that has its name."""
