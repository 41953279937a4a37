"""Ctrl-C ends a command promptly, with all its processes, even inside a compiled solver."""

import os
import signal
import socket
import sys
import threading
import time
from contextlib import suppress

INTERRUPTED = 130
_TO_UNWIND = 1.5  # seconds
_STOPS = (signal.SIGINT, signal.SIGTERM)
_SHOW_CURSOR = "\x1b[?25h"


class Interrupts:
    """Makes SIGINT and SIGTERM raise `KeyboardInterrupt`, and exits if that has no effect."""

    def __init__(self, farewell: str) -> None:
        self._farewell, self._ending = farewell, threading.Lock()
        self._signals, self._writer = socket.socketpair()
        self._writer.setblocking(False)
        # Python runs a handler only between two of its own steps, but writes here at once.
        signal.set_wakeup_fd(self._writer.fileno(), warn_on_full_buffer=False)
        for number in _STOPS:
            signal.signal(number, self._unwind)
        self.happened = False
        threading.Thread(target=self._watch, daemon=True).start()

    def end(self) -> None:
        """End every process that this one started, say what to do next, and exit."""
        import psutil

        with self._ending:
            for child in psutil.Process().children(recursive=True):
                with suppress(psutil.Error):
                    child.kill()
            cursor = _SHOW_CURSOR if sys.stderr.isatty() else ""
            with suppress(OSError):
                os.write(2, f"{cursor}\n{self._farewell}\n".encode())
            os._exit(INTERRUPTED)

    def _unwind(self, *_: object) -> None:
        if not self.happened:  # a second one must not break into the tidying up
            self.happened = True
            raise KeyboardInterrupt

    def _watch(self) -> None:
        while self._signals.recv(1)[0] not in _STOPS:
            pass
        time.sleep(_TO_UNWIND)
        self.end()
