"""How far a run is, as a bar on a terminal and as a line now and then elsewhere."""

import shutil
import time
from collections.abc import Callable

BAR = 24  # characters


def duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 60:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02} min"


class Progress:
    """The time left follows the work left, in fits, because jobs differ tenfold in size."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.clock = clock
        self.started = self.shown = clock()
        self.done = self.total = self.work = 0
        # The plan is known only after the prices are read, so the rate is measured from then.
        self.base_work, self.base_time = 0, self.started

    def update(self, done: int, total: int, work: int) -> None:
        if total > self.total:
            self.base_work, self.base_time = work, self.clock()
        self.done, self.total, self.work = done, total, work

    def text(self) -> str:
        now, done, total = self.clock(), self.done, self.total
        text = (
            f"{done:,} of {total:,} jobs ({100 * done // total}%) in {duration(now - self.started)}"
        )
        if done < total and self.work <= self.base_work - 30:
            left = self.work * (now - self.base_time) / (self.base_work - self.work)
            text += f", about {duration(left)} left"
        return text

    def bar(self) -> str:
        filled = BAR * self.done // self.total
        return f"[{'#' * filled:-<{BAR}}] {self.text()}"[: shutil.get_terminal_size().columns - 1]

    def line(self) -> str | None:
        """What to show, if it is time: every 10 seconds at first, and less often in a long run."""
        now = self.clock()
        if self.done < self.total and now - self.shown < max(10, (now - self.started) / 20):
            return None
        self.shown = now
        return self.text()
