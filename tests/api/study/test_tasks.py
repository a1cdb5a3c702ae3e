import pytest

import maintopt
from maintopt.api.study.tasks import Task, plan_tasks

TEMPLATE = Task(time_limit=5.0, workers=1)


def params_by_label(methods, variants, params):
    return {task.label: task.params for task in plan_tasks(methods, variants, params, 1, TEMPLATE)}


def test_each_method_runs_once_with_each_seed_even_if_it_is_named_twice():
    tasks = plan_tasks(["sa", "fifo", "sa"], {}, {}, 2, TEMPLATE)
    assert [(task.method, task.seed) for task in tasks] == [("sa", 0), ("sa", 1), ("fifo", 0), ("fifo", 1)]


def test_a_parameter_goes_to_the_methods_that_have_it_and_a_variants_own_value_wins():
    found = params_by_label(["sa", "fifo"], {"hot": "chsa,temperature=5000"}, {"temperature": 10, "hot.steps": 7})
    assert found == {"sa": {"temperature": "10"}, "fifo": {}, "hot": {"temperature": "5000", "steps": "7"}}


@pytest.mark.parametrize(
    ("variants", "message"),
    [
        ({"sa": "chsa"}, "two of the study's methods are called sa"),
        ({"hot": "chsa,heat=5"}, "chsa has no parameter heat"),
        ({"hot": "chsa,temperature"}, "or it has no value"),
    ],
)
def test_a_variant_that_cannot_run_as_meant_is_refused(variants, message):
    with pytest.raises(maintopt.InputError, match=message):
        params_by_label(["sa"], variants, {})
