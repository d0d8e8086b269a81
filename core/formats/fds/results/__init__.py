"""Reading what FDS wrote, to play its fire on the plants that were exported.

`run` opens a case. `gas` gives its flames and smoke, `fates` what became of each particle of fuel,
and `plants` the plants that those particles stand for.
"""
