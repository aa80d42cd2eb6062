"""The rules of load sharing. Currents are whole amps per phase: many stations round anything finer, some upwards."""
