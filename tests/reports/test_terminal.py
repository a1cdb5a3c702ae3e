"""Numbers and progress in the terminal."""

from maintopt.reports import terminal
from maintopt.runtime.ledger import Progress


def test_a_bound_is_never_rounded_up():
    assert terminal.figure(1234.56789) == "1,234.5679"
    assert terminal.floor_figure(1234.56789) == "1,234.5678"


def test_a_name_cannot_steer_the_terminal(capsys):
    terminal.say("pump\x1b[2J\r")
    assert capsys.readouterr().out == "pump\\x1b[2J\\r\n"


def test_a_log_gets_a_line_for_a_change_but_at_most_one_a_second(capsys, monkeypatch):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    with terminal.progress_display() as show:
        show(Progress(seconds=0.0, objective=9, bound=None))
        show(Progress(seconds=0.5, objective=8, bound=None))  # too soon
        show(Progress(seconds=1.0, objective=8, bound=5))
        show(Progress(seconds=3.0, objective=8, bound=5))  # no change
    lines = capsys.readouterr().err.rstrip().splitlines()
    assert lines == ["   0.0 s   best 9   bound none", "   1.0 s   best 8   bound 5"]
