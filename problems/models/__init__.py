"""The built-in models, one module each: instance, referee and generator."""
