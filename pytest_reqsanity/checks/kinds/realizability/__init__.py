"""Can one system meet the requirements for every input sequence that the assumptions allow?"""
