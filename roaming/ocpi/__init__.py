"""OCPI 2.2.1 and its Autocharge extension: what the CPO and the eMSP share."""
