from racing._api.setups import setup_from_arguments
from racing._progress.lines import PlainProgress


def test_progress_shows_the_busy_share_since_this_command_began(tmp_path):
    arguments = {"candidates": [{}, {}], "instances": [1], "budget": 10}
    run, display = setup_from_arguments(print, arguments).new_run(), PlainProgress(tmp_path)
    run.history.target_seconds, run.progress.slot_seconds = 10.0, 100.0
    display.start(run)
    assert "busy" not in display.state(run)
    run.history.target_seconds, run.progress.slot_seconds = 40.0, 140.0
    assert "workers 75% busy" in display.state(run)
