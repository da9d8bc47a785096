"""A worker's processes.

main process    starts the others, and replaces any that ends or stalls (`serve`, `crew`)
  keeper        shows that the worker is alive, and recovers lost jobs (`keeper`)
  slot          a Celery consumer that claims, watches and stores batches (`slot`, `supervisor`)
    executor    runs one job at a time, and may be killed at any moment (`executor`, `execution`)

All are made by `os.fork`, so that they share the compiled algorithms and no default start method
of `multiprocessing` or billiard matters.
"""
