import pytest

import maintopt

JOBS = "ID,Hours,Trade,People\n007,2,m,2\n008,1,m,1"
TEAMS = 'id,skills\n01,m\n02,m\n"Smith, J",m'


@pytest.mark.parametrize(("cell", "partners"), [("2", ("02",)), ('"Smith, J"', ("Smith, J",))])
def test_an_edited_plan_gets_back_the_ids_of_its_jobs_teams_and_partners(tmp_path, read_tables, cell, partners):
    (tmp_path / "plan.csv").write_text(f"job,team,partners,start\n7,1,{cell},2027-03-01 08:00\n8,,,")
    (entry,) = maintopt.read_schedule(tmp_path / "plan.csv", read_tables(JOBS, teams=TEAMS)).jobs
    assert (entry.job, entry.team, entry.partners, entry.start) == ("007", "01", partners, 8)


def test_starts_that_have_lost_their_date_format_are_refused(tmp_path, read_tables):
    (tmp_path / "plan.csv").write_text("job,team,start\n008,01,46447.5")
    with pytest.raises(maintopt.InputError, match="column start: 46447.5 looks like a date"):
        maintopt.read_schedule(tmp_path / "plan.csv", read_tables(JOBS, teams=TEAMS))
