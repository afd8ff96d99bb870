// The boundary layer problems of Cash and Mazzia, beside SciPy's solve_bvp at equal true error.
import { Missing, type Rows, rounded, speedup, time } from "../harness";
import { examples, solveWithin, TOLERANCES, truthOf } from "../line";
import { python, pythonWithNewestScipy } from "../peers";

const TARGET = 1e-8;

export default async function* (): Rows {
  const cases = [];
  for (const [path, problem] of examples()) {
    const [folder, name] = path.split(/[\\/]/);
    if (folder !== "cash-mazzia") continue;
    const truth = await truthOf(problem);
    cases.push({ name, parameters: problem.parameters, truth, run: await solveWithin(TARGET, problem, truth) });
  }
  // Otherwise the first problems would pay for compiling the solver.
  for (let round = 0; round < 30; round++) for (const { run } of cases) await run();
  const ours: number[] = [];
  for (const { run } of cases) ours.push(await time(run, { budget: 100 }));
  const request = { target: TARGET, tolerances: TOLERANCES, cases };
  const peer = python<{ version: string; times: (number | null)[] }>(
    "solve_bvp.py",
    request,
    {},
    pythonWithNewestScipy(),
  );
  const work = "Cash-Mazzia problems, text to answer, true error 1e-8";
  const mean = (values: number[]): number => Math.exp(values.reduce((sum, x) => sum + Math.log(x), 0) / values.length);
  if (peer instanceof Missing) return yield speedup(work, mean(ours), "solve_bvp", peer, 5);
  const ratios: number[] = [];
  for (const [i, theirs] of peer.times.entries()) {
    const one = `Cash-Mazzia ${cases[i].name}`;
    if (theirs === null) {
      yield { work: one, detail: "solve_bvp does not reach 1e-8", measured: ours[i], unit: " ms" };
      continue;
    }
    ratios.push(theirs / ours[i]);
    yield speedup(one, ours[i], "solve_bvp", theirs);
  }
  yield {
    work,
    detail: `geometric mean over the ${ratios.length} of ${cases.length} that solve_bvp (SciPy ${peer.version}) solves; from ${rounded(Math.min(...ratios))}x to ${rounded(Math.max(...ratios))}x`,
    measured: mean(ratios),
    unit: "x",
    atLeast: 5,
  };
}
