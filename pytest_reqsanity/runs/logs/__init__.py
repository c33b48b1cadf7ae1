"""Runs in CSV files, as loggers and spreadsheets save them."""
