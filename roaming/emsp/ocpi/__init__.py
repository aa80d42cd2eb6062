"""The OCPI modules that CPOs call. Each route translates, and leaves the decision to the service."""
