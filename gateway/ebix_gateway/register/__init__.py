"""The flexibility register."""
