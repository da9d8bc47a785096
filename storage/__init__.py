"""The results store, on SQLite or Postgres. All SQL lives here, and nothing here is public.

Its contract: a job exists once per instance, variant and seed; at most one claim holds it at a
time; and its result changes only if the user has it run again (`reruns`). Every write is one
transaction, and may be repeated after a failure.
"""
