"""Work on a Dask cluster. Everything travels with the task, so no disk is shared.

joblib's Dask backend is not used: it waits for ever on a task whose workers died, and it scatters
large arguments, which are then lost with the worker that holds them.
"""

import logging
import pickle
import re
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any

from analytics.errors import ScenarioError, quoted
from analytics.running import source_fingerprint

if TYPE_CHECKING:
    from distributed import Client, Future

_CONNECT_SECONDS = 5.0
_PATIENCE_SECONDS = 15.0
_TASKS_PER_THREAD = 4
_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[\da-fA-F:]+\]):(?P<port>\d{1,5})")


class Cluster:
    def __init__(self, client: "Client", address: str) -> None:
        self._client = client
        self._address = address

    def map(
        self, function: Callable[[Any], Any], items: Iterable[Any], jobs: int | None
    ) -> Generator[Any, None, None]:
        """Yield `function` of each item, in order, with at most `jobs` under way."""
        from cloudpickle import dumps
        from distributed import KilledWorker

        task, work, source = _portable_task(), dumps(function), source_fingerprint()
        futures = (self._client.submit(task, source, work, dumps(i), pure=False) for i in items)
        pending: deque[Future[Any]] = deque()
        try:
            while True:
                if len(pending) <= 1:  # workers may have joined or left
                    window = jobs or _TASKS_PER_THREAD * self._count_threads()
                pending.extend(islice(futures, max(0, window - len(pending))))
                if not pending:
                    return
                yield self._output(pending.popleft())
        except KilledWorker:
            raise _refusal("one task killed several workers, perhaps for lack of memory") from None
        except Exception as error:  # a client that has given up fails in many ways
            if self._client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise _refusal(f"the connection to {self._address} was lost") from None

    def _output(self, future: "Future[Any]") -> Any:
        while True:
            try:
                worker, output = future.result(timeout=_PATIENCE_SECONDS)
                break
            except TimeoutError:
                if future.status == "error":
                    raise
                self._count_threads()
        if output is None:
            raise _refusal(
                f"the worker at {worker} does not run this version of Overhaul;"
                " install the same version on every worker and restart them"
            )
        return pickle.loads(output)

    def _count_threads(self) -> int:
        """Wait a while for a first worker, as a cluster may be starting or replacing one."""
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            advice = f"start one with: dask worker {self._address}"
            raise _refusal(f"the cluster has no workers; {advice}") from None
        return max(1, sum(self._client.nthreads().values()))


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    form = _ADDRESS.fullmatch(address)
    if not form or not 0 < int(form["port"]) < 2**16:
        raise _refusal(f"must be an address like tcp://127.0.0.1:8786, not {quoted.repr(address)}")
    try:
        from distributed import Client
    except ImportError:
        raise _refusal("needs Dask; in a clone, run: pip install '.[cluster]'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except OSError:
        advice = "check the address, and that the scheduler is running"
        raise _refusal(f"cannot reach a Dask scheduler at {address}; {advice}") from None
    except (TypeError, RuntimeError) as error:  # such as TLS without certificates
        raise _refusal(f"cannot connect to {address}: {error}") from None
    # Dask logs a lost connection with pages of traceback; the refusal says what matters.
    log = logging.getLogger("distributed.client")
    log.addFilter(silence := lambda _: False)
    try:
        yield Cluster(client, address)
    finally:
        client.close()
        log.removeFilter(silence)


def _portable_task() -> Callable[[str, bytes, bytes], tuple[str, bytes | None]]:
    """A nested function is pickled whole, so it runs even where Overhaul is absent or differs.

    Every task checks, because a worker may join at any time, and its answers go into our memo.
    """

    def overhaul(source: str, function: bytes, item: bytes) -> tuple[str, bytes | None]:
        from distributed import get_worker

        worker = get_worker().address
        try:
            from analytics.running import source_fingerprint
        except ImportError:
            return worker, None
        if source_fingerprint() != source:
            return worker, None
        return worker, pickle.dumps(pickle.loads(function)(pickle.loads(item)))

    return overhaul


def _refusal(reason: str) -> ScenarioError:
    return ScenarioError(reason, "scheduler")
