"""What the terminal shows of Snakemake's records."""

import logging
import signal
from types import SimpleNamespace

import pytest
from snakemake_interface_logger_plugins.common import LogEvent

from snakemake_logger_plugin_rbgarch import LogHandler


@pytest.fixture
def shown(capsys, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(*records):
        settings = SimpleNamespace(verbose=False, dryrun=False, printshellcmds=False)
        handler = LogHandler(settings, None)
        start = [{"event": LogEvent.WORKFLOW_STARTED}, {"event": LogEvent.RUN_INFO}]
        for fields in (*start, *records):
            handler.handle(
                logging.makeLogRecord({"levelno": logging.INFO, "msg": "noise"} | fields)
            )
        handler.close()
        return capsys.readouterr().err

    return run


def failure(log):
    return {"event": LogEvent.JOB_ERROR, "jobid": 1, "rule_name": "fit", "log": [str(log)]}


def test_a_killed_job_gets_one_line_in_place_of_its_command(shown, tmp_path):
    command = {"levelno": logging.ERROR, "msg": "RuleException: a long command"}
    (line,) = shown(command, failure(tmp_path / "empty.log")).splitlines()
    assert line.startswith("Error: the job fit ended without a message")


def test_a_failure_that_a_retry_cures_is_not_reported(shown, tmp_path):
    cured = {"event": LogEvent.JOB_FINISHED, "job_id": 1}
    done = {"msg": "Done.", "rbgarch": {"succeeded": True}}
    assert shown(failure(tmp_path / "empty.log"), cured, done) == "Done.\n"


def test_a_record_of_another_shape_is_shown_and_stops_nothing(shown):
    assert shown({"event": LogEvent.PROGRESS, "msg": "3 of 4 steps"}) == "3 of 4 steps\n"
