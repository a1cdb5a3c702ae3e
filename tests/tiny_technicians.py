"""The tiny technicians instance that the worked tests share.

Jobs A, B and C take 3, 5 and 6, and are due at 3, 8 and 12. There are two occurrences. The first window is [5, 11], and
the second runs from 10 to 16 after the first occurrence ends. Each may be 6 late. Every unit of time costs 0.5.

    slot  technician  starts    takes
    0     slow        4 to 8    4
    1     quick       18 to 20  2
    2     slow        26 to 30  4

The optimum is 4.5: A, B, an occurrence from 8 to 12 (1 late), C (6 tardy), and an occurrence at 20 (2 early) or at 26
(2 late). Any other order puts A or B after the first occurrence, or A after B, which costs more.
"""

import numpy as np

from maintopt.instances.technicians import Technicians
from maintopt.instances.technicians.arrays import MaintenancePlan, make_problem_data

A = 0
B = 1
C = 2
OPTIMUM = 4.5
JOBS = {"A": (3, 3), "B": (5, 8), "C": (6, 12)}  # duration, due date
TECHNICIANS = {"slow": (1, [[4, 12], [26, 34]]), "quick": (2, [[18, 22], [40, 41]])}  # competence, intervals
MAINTENANCE = {"duration": 4, "period": 10, "occurrences": 2, "first_window": [5, 11], "max_lateness": 6}


def tiny_instance(jobs=JOBS, technicians=TECHNICIANS, alpha=0.5, **maintenance):
    return Technicians(
        alpha=alpha,
        jobs=[{"id": name, "duration": duration, "due": due} for name, (duration, due) in jobs.items()],
        maintenance=MAINTENANCE | maintenance,
        technicians=[
            {"id": name, "competence": competence, "available": available}
            for name, (competence, available) in technicians.items()
        ],
    )


def tiny_data(**changes):
    return make_problem_data(tiny_instance(**changes))


def plan(slots, starts):
    return MaintenancePlan(slot=np.array(slots, np.int64), start=np.array(starts, float))
