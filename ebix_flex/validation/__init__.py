"""Findings, the rules that make them, and the renderers that show them."""
