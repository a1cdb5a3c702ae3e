"""The files of an annual plan: benchmark text, our own tables, and the exports of maintenance systems.

An export is a table of jobs that has no penalties. Its tables are read in these steps:

1. `opening` decides what to look for, and opens the file together with the `site`. `schema` describes the tables, `titles`
   lists what SAP, Maximo and others call the columns, and `jobs_table` drops a title that the cells do not bear out.
2. `reading` makes the instance's document. Each row becomes a `JobRow`, which passes through:
   - `job_rows`: ids for an order's activities, and no totals;
   - `statuses`: no finished work;
   - `estimates`: a duration for each job;
   - `horizon` and `recurring`: the plan's days, a job for each date of recurring work, and each job's window;
   - `precedences`: what waits for what;
   - `defaults` and `priorities`: an export's penalties, shifts and teams;
   - `spelling` and `resources`: teams, machines and their absences.

A new column of the jobs is an entry in `schema`, its titles in `titles`, a field of `JobRow`, and a use in one of those
steps. A new sheet of the site is a table in `schema.SITE`. `tables` writes an instance, and `schedule` reads a plan.
"""
