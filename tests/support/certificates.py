"""Making, checking and spoiling certificates."""

import copy
import json

from pdsc.formats.native import instance_to_document
from pdsc.solver.certification import Proofs
from pdsc_verifier.certificates import LimitError, RejectedError, Watch, certified_bound
from pdsc_verifier.world import World
from tests.support.strategies import context_for, finish


def proven(instance, prover, plan=None):
    """The stated bound, and a certificate as it comes out of a file."""
    proofs = Proofs()
    context = context_for(instance, plan, proofs=proofs)
    if context.problem.sites > 1:
        finish(prover(context))
    certificate = json.loads(json.dumps(proofs.certificate(instance, lambda: 60)))
    return context.incumbent.standing.bound, certificate


def accepted(instance, certificate):
    try:
        world = World(instance_to_document(instance))
        return certified_bound(world, certificate, Watch(), instance.objective)
    except (RejectedError, LimitError):
        return None


def mutate(certificate, rng):
    """Change, drop or repeat one entry, anywhere."""
    holder = certificate
    while True:
        key = rng.choice(list(holder)) if isinstance(holder, dict) else rng.integers(len(holder))
        value = holder[key]
        if not isinstance(value, list | dict) or not value or rng.random() < 0.1:
            break
        holder = value
    choice = rng.integers(4)
    if choice == 0:
        del holder[key]
    elif choice == 1 and isinstance(holder, list):
        holder.insert(key, copy.deepcopy(value))
    elif choice == 2 and type(value) is int:
        holder[key] = [value + 1, value - 1, -value, 2 * value, 0][rng.integers(5)]
    else:
        junk = [None, [], {}, "close", True, 1, -1, 0.5, 2**32, 2**70, float("nan"), [[]]]
        holder[key] = junk[rng.integers(len(junk))]
