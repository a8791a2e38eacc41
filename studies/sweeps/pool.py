"""Worker processes on this machine.

`multiprocessing` would either run the user's script again in each worker or fork a process that
has threads, and `ProcessPoolExecutor` gives up every job when one worker dies. So each worker is a
fresh interpreter on a pair of pipes. It ends when its input closes, and so never outlives us.
"""

import gc
import os
import pickle
import queue
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any

from esehe.common.errors import InputError
from esehe.studies.sweeps.executors import LOST, Answer, Deliver, Task, attempt

MAX_FAILED_STARTS = 3
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Pool:
    """Workers start as jobs need them, and each serves many jobs."""

    def __init__(self, task: Task, workers: int) -> None:
        self._task, self._workers = pickle.dumps(task), workers
        self._threads = ThreadPoolExecutor(workers)
        self._lock = threading.Lock()
        self._alive: list[subprocess.Popen[bytes]] = []
        self._idle: list[subprocess.Popen[bytes]] = []
        self._failed_starts = 0
        self._closed = False

    def slots(self) -> int:
        if self._failed_starts >= MAX_FAILED_STARTS * self._workers:
            raise InputError("worker processes cannot be started here. Pass --workers 1.")
        return self._workers

    def submit(self, job: Any, deliver: Deliver) -> None:
        message = pickle.dumps(job)
        self._threads.submit(lambda: deliver(self._answer(message)))

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._alive:
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in list(self._alive):
            self._bury(process)

    def _answer(self, job: bytes) -> Answer:
        process = None
        try:
            try:
                process = self._idle.pop()
            except IndexError:
                self._failed_starts += 1
                process = self._start()
                _ask(process, self._task)
                self._failed_starts = 0
            answer = _ask(process, job)
        except Exception:  # Whatever went wrong, the sweep is waiting for an answer.
            if process:
                self._bury(process)
            return LOST
        self._idle.append(process)
        return answer

    def _start(self) -> "subprocess.Popen[bytes]":
        environment = dict.fromkeys(_THREAD_LIMITS, "1") | dict(os.environ)
        environment["PYTHONPATH"] = os.pathsep.join(map(str, sys.path))
        with self._lock:
            if self._closed:
                raise EOFError
            # In a group of its own, a worker does not hear Ctrl-C; `close` ends it.
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"import {__name__} as pool; pool.serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=environment,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._alive.append(process)
        return process

    def _bury(self, process: "subprocess.Popen[bytes]") -> None:
        with self._lock:
            self._alive.remove(process)
        with suppress(OSError), process:
            process.kill()
        process.wait()


def _ask(process: "subprocess.Popen[bytes]", message: bytes) -> Any:
    assert process.stdin and process.stdout
    _send(process.stdin, message)
    return pickle.load(process.stdout)


def _send(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def serve() -> None:
    """A worker's life: take the task, then answer jobs."""
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            while True:
                inbox.put(pickle.load(questions))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    task = pickle.loads(inbox.get())
    with suppress(BrokenPipeError):
        _send(answers, "ready")
        while True:
            _send(answers, attempt(task, pickle.loads(inbox.get())))
            gc.collect()  # simpy's processes hold a run's arrays in reference cycles.
            gc.freeze()  # The next collection then need not walk through the libraries.
    os._exit(0)
