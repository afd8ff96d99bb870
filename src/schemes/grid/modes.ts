// The lowest modes of A w = lambda B w on a lattice, by block Arnoldi on (A - shift B)^-1 B. A block finds the
// multiple eigenvalues that a symmetric region has.
import type { Vector } from "../../core/core";
import { OndeletteError } from "../../errors";
import { arnoldi, type RitzPair, scatteredVector } from "../../solvers/arnoldi";
import { watch } from "../../solvers/krylov";
import { GaveUp, type Task } from "../../solvers/outcome";
import { largest } from "../parts/matrix";
import type { Result } from "../parts/run";
import type { Box } from "./box";
import { Jacobian } from "./jacobian";
import { Lattice, type Layout } from "./lattice";
import { resultOf } from "./result";

const BLOCK = 3;
const TOLERANCE = 1e-7;

export async function solveModes(task: Task, box: Box, layout: Layout): Promise<Result> {
  const { core, settings, monitor } = task;

  const lattice = new Lattice(task, box, layout);
  const { size, count, terms, partials, lines } = lattice;
  const { modes, near } = settings;
  if (modes > size)
    throw new OndeletteError("limit", `This grid has only ${size} modes. Raise the resolution, or lower modes.`);
  const [probe, out] = [core.upload(scatteredVector(size, 0)), core.scratch(size)];
  const jacobian = new Jacobian(lattice);
  lattice.dataAt([])(0);
  const partialsAt = (lambda: number): Float64Array => {
    lattice.residual((_, into) => into.data.fill(0), out, [new Float64Array(count).fill(lambda)]);
    lattice.differentiate();
    return partials.data.slice();
  };
  const stiffness = partialsAt(0);
  const far = largest(stiffness) || 1;
  const mass = partialsAt(far).map((value, i) => (stiffness[i] - value) / far);
  if (
    largest(out.data) !== 0 ||
    partialsAt(-far).some((value, i) => Math.abs(value - stiffness[i] - far * mass[i]) > 1e-9 * (far + Math.abs(value)))
  )
    throw new OndeletteError("unsupported", "An eigenproblem must be homogeneous, and linear in its eigenvalue.");

  const gains = terms.map(() => 1);
  const applyWith = (coefficients: Float64Array, x: Vector, y: Vector): number => {
    partials.data.set(coefficients);
    jacobian.apply(x, y, gains);
    return largest(y.data);
  };

  const spread = applyWith(stiffness, probe, out) / applyWith(mass, probe, out);
  // No eigenvalue of an elliptic operator lies below the least value of its potential.
  let lowest = Number.POSITIVE_INFINITY;
  terms.forEach(({ factors, unknown }, k) => {
    const first = (k * lines.length + unknown) * count;
    for (let i = first; i < first + count && !factors.some(Boolean); i++)
      if (mass[i]) lowest = Math.min(lowest, stiffness[i] / mass[i]);
  });
  const shift = (near ?? (Number.isFinite(lowest) ? lowest : 0)) - (near === undefined ? 1e-6 : 1e-12) * spread;
  const shifted = stiffness.map((value, i) => value - shift * mass[i]);
  partials.data.set(shifted);
  if (!jacobian.factor(gains))
    throw new GaveUp("The discrete eigenproblem is singular. Check its conditions, or change near.");

  const apply = (x: Vector, image: Vector): void => {
    applyWith(mass, x, image);
    partials.data.set(shifted);
    jacobian.solve(image);
  };
  const enough = (pairs: readonly RitzPair[]): boolean =>
    pairs.length >= modes && pairs.slice(0, modes).every(({ residual }) => residual <= TOLERANCE);
  const starts = Array.from({ length: Math.min(BLOCK, size) }, (_, seed) => scatteredVector(size, seed));
  const run = arnoldi(core, size, {
    apply,
    starts,
    least: 2 * modes + 9,
    most: Math.min(size, 8 * modes + 120),
    enough,
  });
  const pairs = await watch(run, monitor, "finding modes");
  if (!enough(pairs)) throw new GaveUp("The modes do not settle. Ask for fewer, or give near.");
  const found = pairs
    .slice(0, modes)
    .map(({ real: a, imag: b, vector }) => ({
      real: shift + a / (a * a + b * b),
      imag: 0 - b / (a * a + b * b),
      vector: vector(),
    }))
    .sort((p, q) => p.real - q.real);
  const expansions = found.map(({ real, vector }) => {
    const mode = lattice.expansion(lines.map((_, unknown) => vector.subarray(unknown * count, (unknown + 1) * count)));
    const peak = mode.values.reduce(
      (top, values) => values.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a), top),
      0,
    );
    return { ...mode, values: mode.values.map((values) => values.map((value) => value / peak)), scalars: [real] };
  });
  const [real, imag] = [Float64Array.from(found, (mode) => mode.real), Float64Array.from(found, (mode) => mode.imag)];
  return {
    ...resultOf(lattice, expansions[0], 0),
    coefficients: undefined,
    spectrum: { real, imag, modes: expansions },
  };
}
