"""From beat strength to a Result. docs/inducer.md explains the stages and their words.

    strength -> onsets -> graph, tempo -> filling -> grid -> steady_grid
             -> fold, level -> bars, confidence -> assembly

`pieces` finds the songs of an album or a mix, each of which then passes those stages alone.
`inducer` runs those from the graph to `steady_grid`, and `reading` runs it and the rest. `clicks`
and `loop` know two kinds of file that are better judged by rule.

A module holds its stage's decisions and
thresholds; the loops are in the file of the same name in csrc/tracking.
"""
