"""An instance with a limit on the size of its formations."""

import numpy as np

from pdsc.basics.wording import count
from pdsc.instance import Instance


def first_formations(instance: Instance, largest: int) -> Instance:
    tables = {key: getattr(instance, key) for key in ("drone_times", "drop_times", "charge_times")}
    return instance.replace(
        **{key: None if table is None else table[:, :largest] for key, table in tables.items()},
        no_fly_reasons=instance.no_fly_reasons,
        turnaround=instance.turnaround,
    )


def with_max_formation(instance: Instance, largest: int | None) -> Instance:
    """It also says so, and gives that as the reason where a customer can no longer fly."""
    if largest is None:
        return instance
    largest = int(largest)
    possible = np.isfinite(instance.drone_times)
    grounded = np.append(False, possible.any(axis=1) & ~possible[:, :largest].any(axis=1))
    reasons = zip(grounded, instance.no_fly_reasons or [""] * len(grounded), strict=True)
    return first_formations(instance, largest).replace(
        no_fly_reasons=["formation" if lost else reason for lost, reason in reasons],
        notes=(*instance.notes, f"A formation has at most {count(largest, 'drone')}."),
    )
