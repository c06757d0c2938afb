"""The page as in a notebook, whose kernel is busy while the file $SILENT_FILE exists."""

import os
import time
from pathlib import Path

from voterdash.dashboard import Dashboard

page = Dashboard().__panel__()
page.standalone, answer = False, page.answer


def busy(message):
    while Path(os.environ["SILENT_FILE"]).exists():
        time.sleep(0.1)
    return answer(message)


page.answer = busy
page.servable()
