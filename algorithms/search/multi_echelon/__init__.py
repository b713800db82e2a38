"""The search for flows: first with smooth vehicle costs, then as a plan with whole vehicles."""
