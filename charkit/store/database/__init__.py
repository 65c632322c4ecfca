"""The database itself on both engines: its schema, transactions, migrations and copies."""
