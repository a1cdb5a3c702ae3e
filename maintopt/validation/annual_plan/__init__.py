"""The checker of annual plans, the reasons why a job is left out or late, and the simulation of a plan.

| module | says |
|---|---|
| `checker` | whether a schedule keeps the rules, and what it costs |
| `timing` | when a job is worked on, and when it ends |
| `pins` | whether the pins leave any valid plan |
| `room` | whether some crew has time for a job |
| `obstacles` | why a job fits into no plan |
| `reasons` | why a given plan leaves a job out, or does it late |
| `reason_names` | the words for all these reasons |
| `execution` | what becomes of a plan when durations stray |
"""
