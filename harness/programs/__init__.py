"""Algorithms that are outside programs, in any language.

A program reads the instance from a file and prints lines of JSON. The worker's child starts it,
times each line on arrival, and hands the solutions and bounds to a `Run` like any algorithm's.
"""
