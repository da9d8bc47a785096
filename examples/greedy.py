"""An algorithm as a program, which knows nothing of tlp-exp: greedy.py INSTANCE SEED."""

import random
import sys
from pathlib import Path

parts, tools, capacity, *matrix = map(int, Path(sys.argv[1]).read_text().split())
needs = [{tool for tool in range(tools) if matrix[tool * parts + part]} for part in range(parts)]
order = [random.Random(int(sys.argv[2])).randrange(parts)]
while left := [part for part in range(parts) if part not in order]:
    order.append(min(left, key=lambda part: len(needs[part] ^ needs[order[-1]])))
print("order:", *(part + 1 for part in order))
