"""An independent check of a plan: plain documents in, violations out.

It runs none of the solver's code, and works out every truck time and cost from the instance.
Flight times are taken as stated. A plan's certificate is checked if it has one. A lower bound that
is only stated is compared with the plan and its status.
"""

from pdsc_verifier.findings import DocumentError, Violation
from pdsc_verifier.plan_rules import Verdict, check, judge

__all__ = ["DocumentError", "Verdict", "Violation", "check", "judge"]
