"""Students' frames beside a lecture."""

import asyncio
import threading
from functools import partial

from tests.live.test_paced_simulation import wait_until
from voterdash.live.scheduler import Job, Owner, Scheduler
from voterdash.serving.hall.turns import Turns


class Light(Job):
    def __init__(self, scheduler):
        super().__init__(scheduler, Owner())
        self.threads, self.is_woken, self.woken_on = [], False, set()
        self.wake()

    def wake(self):
        self.is_woken = True
        super().wake()

    def work(self):
        if self.is_woken:
            self.woken_on.add(threading.current_thread())
        self.is_light, self.is_woken = True, False
        self.threads.append(threading.current_thread())
        return 0


def test_the_loop_s_other_work_comes_between_any_two_frames_and_a_failure_stops_no_other():
    async def scenario():
        turns, done = Turns(Scheduler(1)), []
        turns.ask("first", lambda: done.append("replaced"))
        turns.ask("broken", lambda: 1 / 0)
        for student in "second", "third", "first":
            turns.ask(student, partial(done.append, student))
        for _ in range(4):
            await asyncio.sleep(0)
            done.append("lecture")
        return done

    assert asyncio.run(scenario()) == ["first", "lecture", "lecture", "second", "lecture", "third", "lecture"]


def test_a_busy_caller_does_light_work_but_no_new_order_and_the_thread_takes_over_again():
    scheduler, caller = Scheduler(1), threading.current_thread()
    job = Light(scheduler)
    try:
        wait_until(lambda: scheduler.do_light_slice() or caller in job.threads)
        job.wake()
        wait_until(lambda: scheduler.do_light_slice() or not job.is_woken)
        assert caller not in job.woken_on
        wait_until(lambda: scheduler.do_light_slice() or job.threads[-1] is caller)
        wait_until(lambda: job.threads[-1] is not caller)
    finally:
        job.close()
