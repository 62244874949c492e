"""`solve`, and all that stands behind it."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pdsc.solver.solving import solve as solve
else:

    def __getattr__(name: str) -> Any:
        """Imported on first use, so that verifying a plan loads no engine."""
        if name != "solve":
            raise AttributeError(f"module 'pdsc.solver' has no attribute {name!r}")
        from pdsc.solver.solving import solve

        return solve
