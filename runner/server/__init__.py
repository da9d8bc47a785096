"""`tlp-exp server`: a Valkey and a Postgres from wheels, run for as long as the command runs.

server        holds the data folder, and starts again any process that ends (`serve`, `processes`)
  Valkey      the broker, which keeps nothing on disk (`valkey`)
  Postgres    the store (`postgres`)
  two relays  only when traffic is encrypted, for the wheels are built without TLS (`relay`)
"""
