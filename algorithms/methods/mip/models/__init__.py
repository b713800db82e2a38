"""One module a model, each with `formulate(instance) -> Formulation`."""
