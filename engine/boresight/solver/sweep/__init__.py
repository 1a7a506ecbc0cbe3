"""Solving a band of frequencies from the matrices at a few of them."""
