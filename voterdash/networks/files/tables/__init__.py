"""Tables, which announce no format, so that their layout must be judged.

    cells → proposals, ranked by one score → the reading, or a question → its links

`header`, `lists`, `matrices` and `details` propose readings, and `choice` picks among them. `links` lists the links of
a reading, and never guesses.
"""
