"""The metrics of one server, to which features add their own."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Mapping

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric

from chassis.database import StorageError

# Prometheus waits 10 s, and must hear of a database that hangs.
_READ_SECONDS = 8


def gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(name, meaning, value)


def gauge_by(label: str, name: str, meaning: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(name, meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


class Metrics:
    """Counters and histograms go in `registry`. What can be read when it is asked for needs only `add`."""

    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        self._readers: list[Callable[[], Awaitable[Iterable[Metric]]]] = []

    def add(self, read: Callable[[], Awaitable[Iterable[Metric]]]) -> None:
        """Call `read` for each scrape. Its metrics are left out while the database fails it."""
        self._readers.append(read)

    async def text(self) -> bytes:
        families, database_up = _Families(self.registry.collect()), True
        deadline = asyncio.get_running_loop().time() + _READ_SECONDS
        for read in self._readers:
            try:
                async with asyncio.timeout_at(deadline):
                    families.extend(await read())
            except (StorageError, TimeoutError):
                database_up = False
        families.append(gauge("csms_database_up", "Whether the database could be read", database_up))
        return generate_latest(families)


class _Families(list[Metric]):
    def collect(self) -> Iterable[Metric]:
        return self
