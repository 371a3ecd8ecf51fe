"""A line of progress now and then, in place of Snakemake's account of every job."""

import logging
import sys
import time
from collections.abc import Callable

_ROUTINE_EVENTS = ("job_info", "job_started", "job_finished", "group_info", "run_info")
_ROUTINE_TEXT = ("Select jobs to execute", "Execute ", "Updating checkpoint", "Job ", "Submitted ")


def duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 60:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02} min"


class Progress(logging.Filter):
    """Filters the terminal's log. Warnings and errors pass, and the log file keeps everything.

    The time left follows `work_left`, in fits, because jobs differ tenfold in size.
    """

    def __init__(
        self, work_left: Callable[[], int], clock: Callable[[], float] = time.monotonic
    ) -> None:
        super().__init__()
        self.work_left, self.clock = work_left, clock
        self.started = self.shown = clock()
        # The plan is known only after the prices are read, so the rate is measured from then.
        self.total, self.base_work, self.base_time = 0, 0, self.started

    def filter(self, record: logging.LogRecord) -> bool:
        event = str(getattr(record, "event", ""))
        if event == "progress":
            if line := self.line(vars(record)["done"], vars(record)["total"]):
                print(line, file=sys.stderr, flush=True)
            return False
        routine = event in _ROUTINE_EVENTS or str(record.msg).startswith(_ROUTINE_TEXT)
        return record.levelno > logging.INFO or not routine

    def line(self, done: int, total: int) -> str | None:
        """What to show, if it is time: every 10 seconds at first, and less often in a long run."""
        now = self.clock()
        if total > self.total:
            self.total, self.base_work, self.base_time = total, self.work_left(), now
        if done < total and now - self.shown < max(10, (now - self.started) / 20):
            return None
        self.shown = now
        text = f"{done:,} of {total:,} jobs ({done / total:.0%}) in {duration(now - self.started)}"
        work = self.work_left()
        if done < total and work <= self.base_work - 30:
            left = work * (now - self.base_time) / (self.base_work - work)
            text += f", about {duration(left)} left"
        return text
