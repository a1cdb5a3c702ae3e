"""A computational study. `verb.py` has the public function, which goes through the other modules in this order:

- `sources` finds the instances, the reference values and the outside solutions.
- `tasks` turns the methods, variants, parameters and seeds into tasks. A run is one task on one instance.
- `runner` hands the runs to one of the `executors`. `runs` performs a run there, and stores its answer.
- `rows` checks each answer again, and sets it against the best bound and the best known value.
- `statistics`, `tables` and `charts` sum the rows up, and `outputs` writes the files.
"""
