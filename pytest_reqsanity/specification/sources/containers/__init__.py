"""What several formats are kept in: archives, XML, JSON and tables."""
