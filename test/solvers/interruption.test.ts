// Every solver can be interrupted by a timer, leaves nothing behind, and keeps to itself while others run.
import { expect, test } from "vitest";
import { ensemble, solve, verify } from "../../src/index";
import { posed } from "../support/one-variable";

const square = { x: [0, 1], y: [0, 1] };
const poisson = (k) => ({
  equations: `u_xx + u_yy = -2*(${k}*pi)^2*sin(${k}*pi*x)*sin(${k}*pi*y)`,
  conditions: "u = 0 on boundary",
  domain: square,
});
const ell = (source) => ({
  equations: `-u_xx - u_yy + u^3 = ${source}`,
  conditions: "u = 0 on boundary",
  patches: [{ y: [0, 0.5] }, { x: [0, 0.5] }],
  domain: square,
});
const wave = (end) => ({
  equations: "u_tt = u_xx",
  conditions: ["u(x, 0) = sin(pi*x)", "u_t(x, 0) = 0", "u = 0 on boundary"],
  domain: { x: [0, 1], t: [0, end] },
});
const string = posed("-y'' = k*y", "y(0) = 0; y(pi) = 0", [0, "pi"], { eigenvalue: "k" });
const relaxation = posed("D(y, x, 0.5) = -y^2", "y(0) = 1", [0, 1]);
const noisy = { equations: "y = 1 + ito(y(s), s, 0, t, B)", noise: { B: { hurst: 0.5 } }, domain: { t: [0, 1] } };

/** Each takes seconds at least. */
const LONG = {
  "a march with memory": (signal) => solve(posed("D(y, x, 0.5) = sin(x) - y", "y(0) = 1", [0, 1e6]), { signal }),
  "a boundary problem": (signal) => solve(posed("y'' + 1e11*y = 0", "y(0) = 0; y(1) = 1", [0, 1]), { signal }),
  "an integral equation": (signal) => solve(posed("y = x + int(sin(3e3*x*s)*y(s), s, 0, 1)", "", [0, 1]), { signal }),
  eigenvalues: (signal) => solve(string, { modes: 500, signal }),
  "a steady problem on a box": (signal) => solve(poisson(150), { signal }),
  "a march on a box": (signal) => solve(wave(1e5), { signal }),
  "a weak form": (signal) => solve(ell("1e3*sin(40*x*y)"), { tol: 1e-9, signal }),
  "a named scheme": (signal) => solve(relaxation, { method: "haar", level: 19, signal }),
  "a named scheme's dense system": (signal) =>
    solve(posed("y'' + exp(y) = 0", "y(0) = 0; y(1) = 0", [0, 1]), { method: "haar", level: 11, signal }),
  "a path": (signal) => solve(noisy, { steps: 2 ** 20, signal }),
  "an ensemble": (signal) => ensemble(noisy, { paths: 1e7, signal }),
  "a proof": (signal) => verify(posed("y' = y*(1 - y)", "y(0) = 0.5", [0, 1]), { level: 15, signal }),
};

test.each(Object.entries(LONG))("a timer interrupts %s, and the next solve is right", async (_, start) => {
  await expect(start(AbortSignal.timeout(60))).rejects.toMatchObject({ name: "OndeletteError", code: "aborted" });
  expect((await solve(poisson(1))).evaluate("u(0.5, 0.5)")).toBeCloseTo(1, 8);
});

test("solvers of every kind that take turns give the same bits as each alone", async () => {
  const jobs = [
    [posed("y'' + y = 0", "y(0) = 0; y'(0) = 1", [0, 2e4]), {}, "y(2e4)"],
    [posed("y'' + 1e7*y = 0", "y(0) = 0; y(1) = 1", [0, 1]), {}, "y(0.3)"],
    [string, { modes: 40 }, "y(1)"],
    [poisson(12), {}, "u(0.3, 0.4)"],
    [wave(20), {}, "u(0.3, 20)"],
    [ell(1), { tol: 1e-3 }, "u(0.25, 0.25)"],
    [relaxation, { method: "haar", level: 13 }, "y(1)"],
    [noisy, { seed: 3, steps: 2 ** 15 }, "y(1)"],
  ];
  const run = async ([problem, options, at]) => (await solve(problem, { ...options, onProgress() {} })).evaluate(at);
  const alone = [];
  for (const job of jobs) alone.push(await run(job));
  const aborted = solve(wave(1e5), { signal: AbortSignal.timeout(100) }).catch(({ code }) => code);
  expect(await Promise.all(jobs.map(run))).toEqual(alone);
  expect(await aborted).toBe("aborted");
});
