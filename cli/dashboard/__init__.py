"""Live, read-only pages on a store.

No request reads the store. Each shows what background threads last read, and asks them for more.
"""
