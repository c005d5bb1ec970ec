import pytest
from support import close

import qnlab as qn


def model(classes, *stations):
    def station(tag, name, servers, by_class):
        times = "".join(f'<servicetime customerclass="{c}">{time}</servicetime>' for c, (time, _) in by_class.items())
        visits = "".join(f'<visit customerclass="{c}">{count}</visit>' for c, (_, count) in by_class.items())
        return f'<{tag} name="{name}" servers="{servers}"><servicetimes>{times}</servicetimes><visits>{visits}</visits></{tag}>'

    parts = "".join(station(*each) for each in stations)
    return qn.loads(f"<model><parameters><classes>{classes}</classes><stations>{parts}</stations></parameters></model>")


def test_load_dependent_times_are_not_rates():
    network = model(
        '<closedclass name="c" population="2"/>',
        ("listation", "a", 1, {"c": (1, 1)}),
        ("ldstation", "b", 1, {"c": ("2;3", 1)}),
    )
    close(qn.solve(network)["b"].marginal, [1 / 9, 2 / 9, 6 / 9], 1e-14)


def test_a_class_may_skip_a_station_and_one_time_means_several_servers():
    classes = '<closedclass name="x" population="2"/><closedclass name="y" population="1"/>'
    network = model(
        classes, ("delaystation", "a", 1, {"x": (3, 1), "y": (0, 1)}), ("ldstation", "b", 3, {"x": (1, 1), "y": (5, 2)})
    )
    solution = qn.solve(network)
    close([solution["a:x"].mean_jobs, solution["a:y"].mean_jobs, solution["b:y"].throughput], [1.5, 0, 0.2], 1e-14)
    assert "takes no time" in network.notes[0]


def test_a_station_may_be_unvisited_or_take_no_time():
    closed, queue = '<closedclass name="c" population="3"/>', ("listation", "a", 1, {"c": (2, 1)})
    solution = qn.solve(
        model(closed, queue, ("listation", "b", 1, {"c": (1, 0)}), ("delaystation", "d", 1, {"c": (0, 4)}))
    )
    close([solution.column("mean_jobs"), solution.column("throughput")], [[3, 0, 0], [0.5, 0, 2]], 1e-14)


def test_priorities_play_no_part_and_blocking_is_refused():
    classes = '<openclass name="x" rate="1" priority="0"/><openclass name="y" rate="2" priority="1"/>'
    close(qn.solve(model(classes, ("listation", "a", 1, {"x": (0.25, 1), "y": (0.25, 1)})))["a"].mean_jobs, 3, 1e-12)
    with pytest.raises(qn.ModelError, match="blockingRegion"):
        qn.loads("<model><parameters/><blockingRegion/></model>")


@pytest.mark.parametrize("visits", [0.2, 1, 3])
def test_an_open_class_has_its_rate_times_its_visits(visits):
    network = model(
        '<openclass name="c" rate="2"/>',
        ("listation", "a", 1, {"c": (0.1, visits)}),
        ("delaystation", "b", 1, {"c": (1, 0.3)}),
    )
    close(qn.solve(network).column("throughput"), [2 * visits, 0.6], 1e-14)
