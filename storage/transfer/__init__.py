"""Moving results between stores: what moves, reading another's store, and merging into ours."""
