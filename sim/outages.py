"""Which parts are out at the moment, for engines in which that changes."""

import numpy as np
import simpy

from ..scenarios.arrays import Bools


class Status:
    """`failed` marks the parts that are out. Processes can wait for one to come back."""

    def __init__(self, env: simpy.Environment, parts: int) -> None:
        self.env, self.failed = env, np.zeros(parts, bool)
        self._causes = [0] * parts
        self._awaited: dict[int, simpy.Event] = {}

    def change(self, part: int, causes: int) -> None:
        """Add causes for which a part is out, or take them away."""
        self._causes[part] += causes
        self.failed[part] = self._causes[part] > 0
        if not self._causes[part] and part in self._awaited:
            self._awaited.pop(part).succeed()

    def become(self, failed: Bools) -> None:
        """Put exactly the marked parts out."""
        for part in np.flatnonzero(failed != self.failed).tolist():
            self.change(part, 1 if failed[part] else -1)

    def back(self, part: int) -> simpy.Event:
        """The event that a part which is out works again."""
        return self._awaited.setdefault(part, self.env.event())
