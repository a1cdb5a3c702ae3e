"""Whatever takes an instance takes its source too, and whatever takes a schedule takes its file."""

import pytest

import maintopt

SOURCE = "example:four-jobs"


@pytest.fixture(params=["name", "path"])
def source(request, tmp_path):
    if request.param == "name":
        return SOURCE
    maintopt.write(SOURCE, tmp_path / "plant.xlsx")
    return tmp_path / "plant.xlsx"


def test_every_function_takes_a_source(source, tmp_path):
    result = maintopt.solve(source)
    assert (result.status, result.objective) == ("optimal", 2)
    plan = tmp_path / "plan.json"
    maintopt.write(result, plan)
    assert maintopt.read_schedule(plan, source) == result.schedule
    for schedule in (result, plan):
        assert maintopt.check(source, schedule).objective == 2
        assert maintopt.certify(source, schedule).verdict == "optimal"
        assert maintopt.simulate(source, schedule, samples=5).planned == 2
        assert maintopt.solve(source, initial=schedule).objective == 2
        assert "Gantt" in maintopt.plot(source, schedule).to_html()
    assert maintopt.what_if(source, time_limit=30).objective == 2
    assert maintopt.solve(maintopt.formulate(source)).objective == 2


@pytest.mark.parametrize("function", [maintopt.solve, maintopt.formulate, maintopt.what_if])
@pytest.mark.parametrize("given", [None, 7, {"jobs": []}, "no such file.json"])
def test_what_is_no_instance_is_refused_in_words(function, given):
    with pytest.raises(maintopt.InputError, match="expected an instance|no such file.json"):
        function(given)


def test_a_source_is_not_written_over_itself(tmp_path):
    file = tmp_path / "plant.json"
    maintopt.write(SOURCE, file)
    with pytest.raises(maintopt.InputError, match="never overwritten"):
        maintopt.write(file, file)
