"""Many cells at once: the plan, and the workers that compute it. Nothing here opens the database."""
