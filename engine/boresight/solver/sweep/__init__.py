"""Solving a band of frequencies from the matrices at a few of them, which are called its nodes.

`planning` divides a sweep into bands and chooses the number of nodes. `reduced` interpolates the
matrix and solves at every frequency. `band` adds the circuits and checks each solution.
"""
