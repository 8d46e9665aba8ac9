"""Drawing a PDF in a process of its own, for a thread that may not start Qt.

Qt's application must be made on the main thread. One that is made on another crashes Python as it exits.
"""

import os
import pickle
import subprocess
import sys

from hydrodss.drawing.paper import devices
from hydrodss.progress import Failure
from hydrodss.reports.model import Report


def pdf_and_warnings(report: Report) -> tuple[bytes, list[str]]:
    done = subprocess.run(
        [sys.executable, "-P", "-m", __name__],
        input=pickle.dumps(report),
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )
    if done.returncode:
        raise Failure(done.stderr.decode(errors="replace").strip() or "The PDF could not be drawn.")
    return pickle.loads(done.stdout)


if __name__ == "__main__":
    given = pickle.load(sys.stdin.buffer)
    try:
        pickle.dump(devices.pdf_and_warnings(given), sys.stdout.buffer)
    except Failure as failure:
        sys.exit(str(failure))
