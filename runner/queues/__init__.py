"""How job ids reach the workers, and how lost jobs come back."""
