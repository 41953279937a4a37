"""A Dask cluster. Data and a study's own code travel with the work, so no disk is shared."""

import threading
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from typing import Any

from ...optim.plugins.fingerprints import own_code, versions
from ...optim.plugins.sources import pack, unpack
from ...scenarios import InputError
from ...scenarios.errors import command_line
from .executors import in_order, perform

_TO_CONNECT, _FOR_A_WORKER = 10, 120  # seconds
_THREAD = threading.local()  # each thread of a worker has its own copy of the work


class Cluster:
    """The workers of the scheduler at `address`, which itself repeats the work of a lost one."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
            from distributed.comm import get_address_host
        except ImportError:
            raise InputError(
                "a scheduler needs one more package. Run: "
                + command_line("pip", "install", "distributed")
            ) from None
        self._address = address
        try:
            if not address.strip():  # Dask would start a cluster of its own
                raise ValueError("it is empty")
            get_address_host(address)  # a client with a malformed one hangs as Python exits
            self._client = Client(address, timeout=_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"there is no Dask scheduler at {address!r} ({error}). Start one with "
                "'dask scheduler', and give the address that it prints."
            ) from None

    def map(self, work: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterator[Any]:
        with self._submitting(work) as submit:
            yield from in_order(submit, jobs, 4 * sum(self._client.nthreads().values()) + 4)

    def as_finished(self, work: Callable[[Any], Any], jobs: Iterable[Any]) -> Iterator[Any]:
        from distributed import as_completed

        with self._submitting(work) as submit:
            for future in as_completed(list(map(submit, jobs)), loop=self._client.loop):
                yield future.result()

    @contextmanager
    def _submitting(self, work: Callable[[Any], Any]) -> Iterator[Callable[[Any], Any]]:
        """A function that hands in one job of `work`, and gives its future."""
        from distributed import KilledWorker

        client = self._client
        try:
            client.wait_for_workers(1, timeout=_FOR_A_WORKER)
            with warnings.catch_warnings(action="ignore"):  # about the size of this one task
                # Unlike scattered data, the result of a task outlives its worker.
                packed = client.submit(bytes, pack(work), pure=False)
            run = partial(_run, own_code(), uuid.uuid4().hex)
            yield partial(client.submit, run, packed, pure=False)
        except (KilledWorker, CancelledError, OSError) as error:
            reason = str(error).split("\n")[0].rstrip(".")
            raise InputError(
                f"the cluster at {self._address} could not finish ({reason}). Check that it runs, "
                "and that its workers have hazardbench and enough memory."
            ) from None

    def close(self) -> None:
        self._client.close()


def _run(code: str, token: str, packed: bytes, job: Any) -> Any:
    if code != own_code():
        found = ", ".join(f"{name} {number}" for name, number in versions().items())
        raise InputError(
            f"a worker has other code or packages than this machine ({found}), so its numbers "
            "could differ. Install the same everywhere, and restart the workers."
        )
    if getattr(_THREAD, "token", None) != token:
        _THREAD.work, _THREAD.token = unpack(packed), token
    return perform(_THREAD.work, job)
