from maintopt import Simulation
from maintopt.api.summaries import simulation_rows


def test_a_simulations_details_get_a_row_for_each_item_of_a_list():
    at_risk = [{"job": "oil", "share_late": 0.5}, {"job": "weld", "share_late": 0.25}]
    simulation = Simulation(
        planned=10,
        samples=100,
        mean=12,
        interval=(11, 13),
        standard_deviation=5,
        quantiles={"0.5": 12, "0.95": 20},
        details={"policy": "execute", "at_risk": at_risk, "left_out": []},
    )
    assert simulation_rows(simulation) == [
        ("planned", "10"),
        ("95 % interval", "11 to 13"),
        ("quantiles", "50%: 12.0, 95%: 20.0"),
        ("policy", "execute"),
        ("at risk", "job oil, share late 0.5"),
        ("", "job weld, share late 0.25"),
        ("left out", "none"),
    ]
