"""A worker's processes.

main process    Celery's consumer (`serve`), and a thread for presence and recovery (`keeper`)
  pool child    one per slot: claims a batch, watches it, stores it (`supervisor`)
    executor    runs one job at a time, and may be killed at any moment (`executor`)
"""
