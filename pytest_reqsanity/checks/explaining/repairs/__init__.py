"""Small edits of one entry that are proved to remove a finding."""
