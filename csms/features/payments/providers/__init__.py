"""The parties that hold and move a visitor's money."""
