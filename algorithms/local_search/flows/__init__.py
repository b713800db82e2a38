"""The search for flows: an outline with smooth vehicle costs, then a plan with whole vehicles."""
