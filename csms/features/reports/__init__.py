"""What stations report outside sessions."""
