"""Tables, migrations and queries. A method that changes something takes the transaction to do it in."""
