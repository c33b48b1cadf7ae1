"""Why a finding's entries clash, and how to mend them. Nothing here decides a verdict."""
