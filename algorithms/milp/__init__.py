"""Mixed-integer linear models, and HiGHS to solve them."""
