import { expect, test } from "vitest";
import { reportOf } from "../../src/cli/report";
import { summaryOf } from "../../src/cli/summary";
import { writerFor } from "../../src/cli/writers";
import type { Problem } from "../../src/model/problem";
import { readerOf, valueAtPoint } from "../language/support";

/** A problem with a made-up answer, the same for every unknown and mode, so that the output alone is tested. */
function solvedAs(problem: Problem, answer: string, eigenvalues: number[][] = []) {
  const { model, read } = readerOf(problem);
  const solution = {
    errorEstimate: 1e-9,
    stats: { method: "none", unknowns: 1, cells: 1, newtonSteps: 1, time: 1 },
    notes: [],
    eigenvalues: Float64Array.from(eigenvalues, ([real]) => real),
    eigenvaluesImag: Float64Array.from(eigenvalues, ([, imaginary]) => imaginary),
    mode: () => solution,
    evaluate: (_, at) =>
      at.x.map((_x, i) => valueAtPoint(model, read(answer), ...model.axes.map(({ name }) => at[name][i]))),
  };
  return { problem, model, solution };
}

function summary(solved): string {
  return summaryOf(solved, reportOf(solved, { trueError: false }));
}

const L_SHAPE = {
  equations: "u_xx + u_yy = 0",
  domain: { x: [-1, 1], y: [-1, 1] },
  patches: [{ x: [-1, 0] }, { y: [-1, 0] }],
};

test("a map of two variables has y upwards, and leaves out what is not in the patches", () => {
  const rows = summary(solvedAs(L_SHAPE, "y"))
    .split("\n")
    .filter((line) => /[│┤]/.test(line));
  expect(rows[0]).toMatch(/ 1 ┤@{24}$/);
  expect(rows.at(-1)).toMatch(/-1 ┤\.{48}$/);
});

test("a table leaves out what is not in the patches", async () => {
  const csv = await writerFor("u.csv")({ ...solvedAs(L_SHAPE, "x + 2*y"), samples: 2 });
  expect(csv).toBe("x,y,u\n-1,-1,-3\n-1,1,1\n1,-1,-1\n");
});

test("with three variables, time is held at its end", () => {
  const text = summary(
    solvedAs({ equations: "u_t = u_xx + u_yy", domain: { x: [0, 1], y: [0, 1], t: [0, 3] } }, "t*x*y"),
  );
  expect(text).toContain("at t = 3");
  expect(text).toMatch(/\n0\.5 +0\.5 +3 +0\.75\n/);
});

test("an eigenproblem lists its eigenvalues, complex ones too", () => {
  const text = summary(
    solvedAs({ equations: "u'' = k*u", eigenvalue: "k", domain: { x: [0, 1] } }, "x", [
      [1, 0],
      [2, -3],
    ]),
  );
  expect(text).toMatch(/mode +k\n0 +1\n1 +2 - 3i\n/);
});

test("a title cannot send control codes to the terminal", () => {
  const text = summary(solvedAs({ title: "\u001b[2Jgone", equations: "u' = 0", domain: { x: [0, 1] } }, "1"));
  expect(text).toContain("gone");
  expect(text).not.toContain("\u001b");
});
