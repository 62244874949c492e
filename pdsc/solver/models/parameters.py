"""Parameters for CP-SAT and SCIP: ours, which of a user's are refused, and the handing over."""

import re
from collections.abc import Mapping
from typing import Any

from pdsc.basics.wording import shown
from pdsc.errors import InputError

_FALSE_BOUND = "it could make the bound false"
_NOT_OURS = "it would take over the process, its files or its output"
_CPSAT_REFUSED = {
    "max_time_in_seconds": "use --time-limit",
    "num_workers|num_search_workers": "use --workers, or --threads in a batch",
    "random_seed": "use --seed",
    "log_search_progress|log_to_.*": "use --solver-log",
    "fix_variables_to_their_hinted_value|instantiate_all_variables": _FALSE_BOUND,
    "use_exact_lp_reason|use_optional_variables|disable_constraint_expansion": _FALSE_BOUND,
    "presolve_inclusion_work_limit|auto_detect_greater_than_at_least_one_of": _FALSE_BOUND,
    "subsolver_params": _FALSE_BOUND,  # which could hold any of those
    "catch_sigint_signal|debug_.*|.*_[ld]rat_proof": _NOT_OURS,
}
# SCIP has thousands, and sees the subtour rows only late. So only these groups are open.
_SCIP_GROUPS = (
    "branching|conflict|cutselection|display|estimation|heuristics|limits|lp|nodeselection|"
    "presolving|propagating|separating"
)
_SCIP_REFUSED = {
    "limits/(soft)?time": "use --time-limit",
    "randomization/.*": "use --seed",
    "lp/check.*": _FALSE_BOUND,
    ".*filename": _NOT_OURS,
    f"(?!({_SCIP_GROUPS})/).*/.*": f"{_FALSE_BOUND}; the groups that may be set are "
    + _SCIP_GROUPS.replace("|", ", "),
}


def tuned_for_the_paper(workers: int, hinted: bool, chosen: Mapping[str, str]) -> dict[str, str]:
    """Under the user's own choice. docs/models.md has the reasons."""
    tuned = {
        "cp_model_probing_level": "0",
        "symmetry_level": "0",
        "max_presolve_iterations": "1",
        "root_lp_iterations": "100000",
        "new_constraints_batch_size": "1000",
        "max_cut_rounds_at_level_zero": "20",
        **{f"add_{kind}_cuts": "false" for kind in ("cg", "mir", "zero_half", "clique", "rlt")},
        "use_overload_checker_in_cumulative": "true",
        "use_timetable_edge_finding_in_cumulative": "true",
        "use_conservative_scale_overload_checker": "true",
    }
    if workers > 1 and "subsolvers" not in chosen:
        tuned["extra_subsolvers"] = "default,lb_tree_search"
    if workers == 2 and hinted:
        tuned["num_full_subsolvers"] = "2"
    return tuned | dict(chosen)


def cpsat_text(options: Mapping[str, str]) -> str:
    """In protobuf's text format."""
    from google.protobuf import text_format
    from ortools.sat import sat_parameters_pb2
    from ortools.sat.python import cp_model

    chosen = sat_parameters_pb2.SatParameters()
    for name, value in options.items():
        _check_allowed(name, _CPSAT_REFUSED)
        if not (field := chosen.DESCRIPTOR.fields_by_name.get(name)):
            raise _refusal(name, "CP-SAT has no such parameter")
        parts = value.split(",")  # of a list
        if not all(re.fullmatch(r"[\w.*+-]+", part) for part in parts):
            raise _refusal(name, f"it cannot be {shown(value)}")
        quote = '"' * (field.type == field.TYPE_STRING)
        try:
            text_format.Parse(" ".join(f"{name}: {quote}{part}{quote}" for part in parts), chosen)
        except text_format.ParseError:
            raise _refusal(name, f"it cannot be {shown(value)}") from None
    text, trial = text_format.MessageToString(chosen), cp_model.CpSolver()
    trial.parameters.merge_text_format(text + " catch_sigint_signal: false")
    if options and trial.solve(cp_model.CpModel()) == cp_model.MODEL_INVALID:
        raise InputError(f"--solver-option: CP-SAT refuses this: {trial.solution_info()}")
    return text


def set_scip_parameters(options: Mapping[str, str], parameters: Any) -> None:
    """Into a `mathopt.SolveParameters`. SCIP tells a parameter's type only by taking it."""
    from ortools.math_opt.python import mathopt

    kinds: dict[str, Any] = {
        "bool": lambda text: {"true": True, "false": False}[text.lower()],
        "int": int,
        "long": int,
        "real": float,
        "char": str,
    }
    for name, value in options.items():
        _check_allowed(name, _SCIP_REFUSED)
        for kind, read in kinds.items():
            try:
                trial = mathopt.SolveParameters()
                getattr(trial.gscip, f"{kind}_params")[name] = read(value)
                mathopt.solve(mathopt.Model(), mathopt.SolverType.GSCIP, params=trial)
            except (AttributeError, KeyError, RuntimeError, ValueError):
                continue
            getattr(parameters.gscip, f"{kind}_params")[name] = read(value)
            break
        else:
            raise _refusal(name, f"SCIP has no such parameter, or it cannot be {shown(value)}")


def _check_allowed(name: str, refused: Mapping[str, str]) -> None:
    for pattern, reason in refused.items():
        if re.fullmatch(pattern, name):
            raise _refusal(name, f"it cannot be set: {reason}")


def _refusal(name: str, cause: str) -> InputError:
    return InputError(f"--solver-option {shown(name)}: {cause}")
