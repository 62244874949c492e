"""A model as a file that another solver can read: complete, named, and in the instance's unit."""

import tempfile
from pathlib import Path

import highspy
import numpy as np

from pdsc.errors import InternalError
from pdsc.formats.text.files import PathLike, blaming, write_atomically
from pdsc.solver.incumbent import Context
from pdsc.solver.models.checks import start_file
from pdsc.solver.models.cp import cp_model_for
from pdsc.solver.models.milp import MilpBuilder, MilpModel
from pdsc.solver.options import Options


def write_model(context: Context, options: Options, path: PathLike) -> list[PathLike]:
    """Return the files. The libraries cannot write atomically, so they get a scratch folder."""
    start = None
    with blaming(f"cannot write {path}"), tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, "model" + Path(path).suffix.lower())
        if options.model == "milp":
            builder = MilpModel(context, options, for_a_file=True).builder
            written, start = _write_milp(builder, scratch), _start_text(builder)
        else:
            model = cp_model_for(context, options, for_a_file=True).builder.model
            model.name = f"{options.model}, in ticks of {context.reduction.scale.tick:.17g}"
            model.proto.objective.scaling_factor = context.reduction.objective_scale.tick
            written = model.export_to_file(str(scratch))
        if not written:
            raise OSError(f"no room for the model in {Path(folder).parent}")
        content = scratch.read_bytes()
    write_atomically(path, content)
    if start:
        write_atomically(start_file(path), start)
    return [path, start_file(path)] if start else [path]


def _write_milp(builder: MilpBuilder, path: Path) -> bool:
    model, lp = builder.model.export_model(), highspy.HighsLp()
    columns, rows, matrix = (
        model.variables,
        model.linear_constraints,
        model.linear_constraint_matrix,
    )
    lp.num_col_, lp.num_row_, lp.model_name_ = len(columns.ids), len(rows.ids), "milp"
    objective = model.objective.linear_coefficients
    lp.col_cost_ = np.bincount(objective.ids, objective.values, len(columns.ids))
    lp.col_lower_, lp.col_upper_ = list(columns.lower_bounds), list(columns.upper_bounds)
    lp.col_names_ = list(columns.names)
    lp.integrality_ = [highspy.HighsVarType(int(whole)) for whole in columns.integers]
    lp.row_lower_, lp.row_upper_ = list(rows.lower_bounds), list(rows.upper_bounds)
    lp.row_names_ = [f"row_{number}" for number in rows.ids]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = np.searchsorted(matrix.row_ids, np.arange(len(rows.ids) + 1))
    lp.a_matrix_.index_, lp.a_matrix_.value_ = list(matrix.column_ids), list(matrix.coefficients)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise InternalError("HiGHS rejects the milp model")
    return highs.writeModel(str(path)) != highspy.HighsStatus.kError


def _start_text(builder: MilpBuilder) -> str:
    """Neither MPS nor LP has a place for hints."""
    hints = builder.hints if builder.hinted else {}
    return "".join(f"{variable.name} {value:.17g}\n" for variable, value in hints.items())
