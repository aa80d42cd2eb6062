"""A service's database, keys and files in one file, under a passphrase."""
