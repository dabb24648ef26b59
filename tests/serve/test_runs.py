"""A fit's processes end with it, and with the server."""

import os
import signal

import pytest

from absorb_cli.serve.workspace import ConflictError
from tests.processes import is_gone, wait_until
from tests.serve.reviewer import Reviewer
from tests.serve.served import Served
from tests.serve.sheets import ENDLESS_FIT, TRIALS

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_fit_ends_with_the_server(tmp_path, sign):
    with Served(tmp_path) as served:
        review = served.upload({"trials.csv": TRIALS}).json()["name"]
        served.change(review, fit=ENDLESS_FIT).json()
        served.ask("POST", f"/api/reviews/{review}/run?task=fit").json()
        wait_until(lambda: served.get(review, "run")["progress"]["planned"])
        assert served.change(review, exclude=["Fox 2016"]).status == 409
        assert served.ask("POST", f"/api/reviews/{review}/run?task=fit").status == 409
        with pytest.raises(ConflictError, match="is running"):
            Reviewer(tmp_path, name=review).rewrite(exclude=["Fox 2016"])
        processes = served.descendants()
        assert processes
        served.stop(sign)
        wait_until(lambda: all(map(is_gone, processes)))


def test_cancelling_survives_a_group_that_may_not_be_signalled(tmp_path, monkeypatch):
    """As on macOS, once it has exited and until it is reaped."""
    user, killpg = Reviewer(tmp_path, {"trials.csv": TRIALS}), os.killpg
    user.rewrite(fit=ENDLESS_FIT)
    user.desk.start(user.review, "fit")
    wait_until(lambda: user.run()["progress"]["planned"])
    assert user.run()["progress"]["doing"].startswith("Sampling the ")

    def refuse(group, sign):
        killpg(group, sign)
        raise PermissionError

    monkeypatch.setattr(os, "killpg", refuse)
    assert user.desk.cancel(user.review)["state"] == "cancelled"
