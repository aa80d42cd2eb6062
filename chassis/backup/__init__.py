"""A service's database, keys, files and settings in one file, under a passphrase."""
