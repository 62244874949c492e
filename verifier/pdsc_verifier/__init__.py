"""An independent check of a plan: plain documents in, violations out.

It shares no code with the solver, and works out every truck time from the instance as stated.
Flight times are taken as stated. It checks a plan, not a proof: a lower bound is only compared
with the makespan and the status.
"""

from pdsc_verifier.findings import DocumentError, Violation
from pdsc_verifier.plan_rules import Verdict, check, judge

__all__ = ["DocumentError", "Verdict", "Violation", "check", "judge"]
