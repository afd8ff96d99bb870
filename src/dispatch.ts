// Picks the solver for a task. Only the one for equations in one variable is part of the entry; the others load at first
// use, which keeps start-up short and a page's first download small.
import { OndeletteError } from "./errors";
import { SCHEME_CHECKS } from "./options";
import { solveLine } from "./solvers/line/solve";
import type { Outcome, Task } from "./solvers/outcome";

function onDemand<Module>(what: string, load: () => Promise<Module>): () => Promise<Module> {
  let loaded: Module | undefined;
  return async () => {
    try {
      loaded ??= await load();
      return loaded;
    } catch (cause) {
      const cure = "Serve or copy every file of the package's dist folder, not index.js alone.";
      throw new OndeletteError("unsupported", `The code for ${what} did not load. ${cure}`, { cause });
    }
  };
}

const schemes = onDemand("named schemes", () => import("./schemes/registry"));
const noise = onDemand("noise", () => import("./solvers/stochastic/path"));
const modes = onDemand("eigenproblems", () => import("./solvers/eigen/solve"));
const roles = onDemand("several variables", () => import("./solvers/galerkin/roles"));
const weakForms = onDemand("weak forms", () => import("./solvers/galerkin/solve"));
const boxes = onDemand("several variables", () => import("./solvers/tensor/solve"));

/** With `targeted`, the user gave a `tol`, which a named scheme must then mention if it misses. */
export async function dispatch(task: Task, targeted: boolean): Promise<Outcome> {
  const { model, settings } = task;
  if (settings.method !== "auto") {
    return (await schemes()).runScheme({ ...task, auto: (other) => dispatch(other, false) }, targeted);
  }
  const stray = Object.keys(settings).find(
    (option) => Object.hasOwn(SCHEME_CHECKS, option) || (option === "steps" && model.noises.length === 0),
  );
  if (stray !== undefined) throw (await schemes()).unusedOption(stray, settings, model);
  if (model.noises.length > 0) return (await noise()).solvePath(task);
  if (model.axes.length === 1)
    return model.eigenvalue === undefined ? solveLine(task) : (await modes()).solveLineModes(task);
  return (await roles()).needsWeakForm(model)
    ? (await weakForms()).solveGalerkin(task)
    : (await boxes()).solveOnBox(task);
}
