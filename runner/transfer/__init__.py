"""Moving results: archives, other stores, and CSV files from elsewhere.

A reader for each turns its source into `incoming.Incoming`. None is trusted: `checks` recounts
every row before `importing` stores any.
"""
