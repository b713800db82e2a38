"""Users' algorithms and models: loading them, telling when they change, sending them to workers."""
