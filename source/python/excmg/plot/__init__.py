"""Draws what a run of excmg has. scripts/plot is its launcher."""
