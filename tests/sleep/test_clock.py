import datetime

import pytest

from scorer_app.sleep.clock import moment_text


@pytest.mark.parametrize(
    ("start", "seconds", "text"),
    [
        (datetime.datetime(2025, 1, 15, 23), 28140, "06:49:00 (epoch 939)"),
        (datetime.time(23), 2490, "23:41:30 (epoch 84)"),
        (datetime.time(0), -30, "23:59:30"),
        (None, 28140, "7:49:00 from the start (epoch 939)"),
        (None, -90, "0:01:30 before the start"),
    ],
)
def test_a_moment_is_a_clock_time_or_else_the_time_elapsed(start, seconds, text):
    assert moment_text(start, seconds, with_epoch=True) == text
