"""Formulas and entries, read out in plain English."""
