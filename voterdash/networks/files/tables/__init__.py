"""Tables, which announce no format, so that their layout must be judged.

    cells → readings, ordered by a score → plain checks on the best → its links, or a question

`header` finds where the links begin, `lists` and `matrices` propose readings, and `details` completes the best.
`choice` takes that reading if it passes `checks`. `links` lists the links of a reading, and never guesses.
"""
