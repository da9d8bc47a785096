"""Scripts for Postgres's single-user mode, which takes a statement on each line."""


def account_script(name: str) -> str:
    """A role with no special rights, and a database of the same name that it owns."""
    return f"CREATE ROLE {name} LOGIN\nCREATE DATABASE {name} OWNER {name}\n"


def password_script(name: str, password: str) -> str:
    quoted = password.replace("'", "''")
    return f"ALTER ROLE {name} PASSWORD '{quoted}'\n"
