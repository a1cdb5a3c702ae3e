from datetime import date

import pytest

import maintopt
from tests.support import write_files

JOBS = "ID,Duration (days),Trade\na,1,m"


def read_with_site(tmp_path, site, **own_tables):
    export = write_files(tmp_path / "export", jobs=JOBS, **own_tables)
    return maintopt.read(export, site=write_files(tmp_path / "site", **site), today="2027-03-01")


def test_the_sites_teams_and_settings_prevail_but_not_its_days(tmp_path):
    site = {"teams": "id,skills\nSite,m", "settings": "setting,value\nday_hours,10\nuntil,2027-03-02"}
    plan = read_with_site(tmp_path, site, teams="id,skills\nOwn,m", settings="setting,value\nday_hours,6")
    assert [team.id for team in plan.teams] == ["Site"]
    assert plan.jobs[0].duration == 10
    assert plan.until == date(2027, 3, 29)  # four weeks from today
    assert any("teams.csv: is left out" in note for note in plan.notes)


def test_a_site_may_have_downtime_for_a_machine_that_has_no_job_this_week(tmp_path):
    plan = read_with_site(tmp_path, {"unavailable": "machine,from,to\nP9,2027-03-02,2027-03-03"})
    assert [machine.id for machine in plan.machines] == ["P9"]
    assert any("no job names them: P9" in note for note in plan.notes)


def test_a_sites_times_must_be_dates(tmp_path):
    with pytest.raises(maintopt.InputError, match="column available_until: should be a date"):
        read_with_site(tmp_path, {"teams": "id,skills,available_until\nT,m,40"})
