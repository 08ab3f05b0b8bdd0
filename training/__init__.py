"""How the weights in beatscale/network are made. Not installed; run `python -m training`."""
