"""For some forms, a search that is slower and stronger than the landscape's own."""
