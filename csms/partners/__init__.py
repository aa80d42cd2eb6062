"""The parties that we roam with."""
