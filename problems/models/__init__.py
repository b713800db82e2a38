"""The built-in models, one module each: instance, referee and generator.

A module without PROBLEM holds what several of them share.
"""
