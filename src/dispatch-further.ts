// Picks the solver for everything but `method: "auto"` on an equation in one variable.
import { runScheme, unusedOption } from "./schemes/registry";
import { solveLineModes } from "./solvers/eigen/solve";
import { needsWeakForm } from "./solvers/galerkin/roles";
import { solveGalerkin } from "./solvers/galerkin/solve";
import type { Outcome, Task } from "./solvers/outcome";
import { solvePath } from "./solvers/stochastic/path";
import { solveOnBox } from "./solvers/tensor/solve";

export { runScheme, unusedOption };

export function solveFurther(task: Task): Promise<Outcome> {
  const { model } = task;
  if (model.noises.length > 0) return solvePath(task);
  if (model.axes.length === 1) return solveLineModes(task);
  return needsWeakForm(model) ? solveGalerkin(task) : solveOnBox(task);
}
