"""One folder for each feature: its tables, rules, routes and pages. `assembly.py` installs them."""
