"""How a solve shares out its time. A deadline is a time of `time.monotonic`."""

import time

LAST_PRICING = 1.0  # seconds past the limit, for the objective of a plan that has none yet


def after(share: float, deadline: float) -> float:
    """When this share of the time up to `deadline` will have passed."""
    now = time.monotonic()
    return now + share * (deadline - now)
