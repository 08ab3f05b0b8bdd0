"""From beat strength to a Result. docs/inducer.md explains the stages and their words.

    strength -> onsets -> graph, tempo -> filling -> grid -> steady_grid -> smoothing
             -> bars, confidence -> assembly

`inducer` runs those from the graph to the smoothing. A module holds its stage's decisions and
thresholds; the loops are in the file of the same name in csrc/tracking.
"""
