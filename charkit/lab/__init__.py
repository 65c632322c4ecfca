"""The jobs of a `Lab`: all that reads or writes its database. They send events, and never print."""
