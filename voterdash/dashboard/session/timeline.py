"""Moving through a viewer's runs: playing, stepping and going to a moment."""

from __future__ import annotations

from .running_setup import RunningSetup


class Timeline:
    """The transport controls of one viewer. Two runs side by side move together."""

    def __init__(self, session: RunningSetup) -> None:
        self._session = session

    def toggle(self) -> None:
        """Play or pause. At the end of a run, play it again."""
        session = self._session
        if session.ended and not session.runs_lag:
            session.playing = True
            session.restart()
        elif session.playing:
            self._pause()
        else:
            session.play(True)

    def step(self) -> None:
        """Pause, and make one update if the speed shows single ones, or else L of them."""
        session = self._session
        session.catch_up()
        session.concealed = False
        if session.playing:
            self._pause()
        for run in session.runs:
            run.paced.step(1 if session.follows_updates else run.model.L)

    def go_to(self, t: float) -> None:
        """Pause at a moment of the same trajectory."""
        session = self._session
        session.play(False)
        session.catch_up()
        for run in session.runs:
            run.jump(t, session.display)

    def cancel_jump(self) -> None:
        """Stay with what is on show. Beside a run that has already arrived, the other is brought back too."""
        session, options = self._session, self._session.options
        if any(run.tracer.progress for run in session.runs):
            session.set_option("trace", "")
        waiting = [run for run in session.runs if run.progress]
        if not (waiting and (shown := waiting[0].snapshot)):
            return
        options.param.update(run=shown.shown + 1, whole_run=bool(shown.rows_per_decade))
        if shown.origins or options.color == "origin":
            options.color = "origin" if shown.origins else "opinion"
        for run in session.runs:
            if run in waiting and run.paced.progress:
                run.paced.cancel_jump()
            else:
                run.jump(shown.t, session.display)

    def _pause(self) -> None:
        """Pause. Two runs keep clocks of their own, so both go to the last moment that both have shown."""
        session = self._session
        times = [run.snapshot.t for run in session.runs if run.snapshot and not run.finished]
        if len(times) > 1:
            self.go_to(min(times))
        else:
            session.play(False)
