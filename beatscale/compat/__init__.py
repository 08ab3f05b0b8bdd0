"""Other libraries' calls, answered by beatscale."""
