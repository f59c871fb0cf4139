"""Typesets a model's equations without holding anyone up.

ziamath draws an equation in one step, which takes seconds if it is long or deeply nested. Such
equations are drawn by a process of their own, which is ended as soon as nobody wants them.
"""

import json
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

from app.live.jobs import Job
from app.shell import typeset as typesetting
from app.shell.typeset import effort, typeset
from models.core.work import Progress, Work, long_call

#: The most `effort` that fits between two pauses.
ONE_STEP = 200
_one_process = threading.Lock()


def typesetting_job(equations: tuple[str, ...]) -> Job:
    """Its result is each equation with its drawing."""
    return Job(_typeset_all, equations, polls=any(effort(each) > ONE_STEP for each in equations))


@long_call
def _typeset_all(equations: tuple[str, ...]) -> Work[list[tuple[str, str]]]:
    if any(effort(latex) > ONE_STEP for latex in equations):
        drawings = yield from _in_another_process(equations)
    else:
        drawings = []
        for latex in equations:
            drawings.append(typeset(latex))
            yield Progress(len(drawings) / len(equations))
    return list(zip(equations, drawings, strict=True))


def _in_another_process(equations: tuple[str, ...]) -> Work[list[str]]:
    while not _one_process.acquire(blocking=False):
        yield Progress(0)
    try:
        command = [sys.executable, "-P", typesetting.__file__]
        with (
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process,
            ThreadPoolExecutor(1, "boombust-typesetting") as listener,
        ):
            try:
                reply = listener.submit(process.communicate, json.dumps(equations).encode())
                while not reply.done():
                    yield Progress(0)
            finally:
                process.kill()
    finally:
        _one_process.release()
    drawings: list[str] = json.loads(reply.result()[0])
    return drawings
