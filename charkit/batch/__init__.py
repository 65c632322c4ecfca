"""Many cells at once: what to do, the workers that do it, and what is done."""
