"""From a sequence to its numbers.

`measures.evaluate` gives every number that is stored or shown. Searches use the faster `counter`,
whose counts are never reported without that recount.
"""
