"""Thin adapters over intake and the inboxes."""
