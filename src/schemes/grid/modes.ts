// The lowest modes of A w = lambda B w on a lattice, by block Arnoldi on (A - shift B)^-1 B. A block finds the
// multiple eigenvalues that a symmetric region has.
import type { Vector } from "../../core/core";
import { eigensystem } from "../../core/eigen";
import { OndeletteError } from "../../errors";
import { GaveUp, type Task } from "../../solvers/outcome";
import { largest, scatter, tabulate } from "../parts/matrix";
import type { Result } from "../parts/run";
import type { Box } from "./box";
import { Jacobian } from "./jacobian";
import { Lattice, type Layout } from "./lattice";
import { resultOf } from "./result";

const BLOCK = 3;
const TOLERANCE = 1e-7;

export async function solveModes(task: Task, box: Box, layout: Layout): Promise<Result> {
  const { core, settings, monitor } = task;
  const { kernels } = core;
  const lattice = new Lattice(task, box, layout);
  const { size, count, terms, partials, lines } = lattice;
  const { modes, near } = settings;
  if (modes > size)
    throw new OndeletteError("limit", `This grid has only ${size} modes. Raise the resolution, or lower modes.`);
  const most = Math.min(size, 8 * modes + 120);
  const [basis, images, out] = [core.scratch((most + BLOCK) * size), core.scratch(most * size), core.scratch(size)];
  const row = (of: Vector, k: number): Vector => of.part(k * size, size);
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
  row(basis, 0).data.set(new Float64Array(size).map((_, i) => scatter(i)));
  const spread = applyWith(stiffness, row(basis, 0), out) / applyWith(mass, row(basis, 0), out);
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

  let held = 0;
  const append = (): void => {
    const next = row(basis, held);
    for (let pass = 0; pass < 3; pass++) {
      for (let k = 0; k < held; k++)
        kernels.addScaled(size, -kernels.dot(size, basis.at(k * size), next.address), basis.at(k * size), next.address);
      kernels.setScaled(size, 1 / kernels.norm(size, next.address, 1), next.address, next.address);
    }
    held++;
  };
  for (let k = 0; k < Math.min(BLOCK, size); k++) {
    row(basis, k).data.set(new Float64Array(size).map((_, i) => scatter(k * size + i)));
    append();
  }
  for (let done = 1; done <= most; done++) {
    if (monitor.due()) await monitor.pause({ stage: "finding modes", fraction: done / most });
    const image = row(images, done - 1);
    applyWith(mass, row(basis, done - 1), image);
    partials.data.set(shifted);
    jacobian.solve(image);
    if (held < size) {
      row(basis, held).data.set(image.data);
      append();
    }
    if (done < most && (done < 2 * modes + 9 || done % 6 !== 0)) continue;
    const found = core.scoped(() => {
      const projected = tabulate(core, done, done, (i, j) =>
        kernels.dot(size, basis.at(i * size), images.at(j * size)),
      );
      const { real, imaginary, vectors } = eigensystem(core, done, projected.entries, { balance: false });
      const combined = (of: Vector, k: number): Float64Array => {
        kernels.matvecTransposed(done, size, 1, of.address, size, vectors.at(k * done), 0, out.address);
        return out.data.slice();
      };
      const pairs = Array.from(real.data, (a, k) => ({
        k,
        a,
        b: imaginary.data[k],
        square: a * a + imaginary.data[k] ** 2,
      }));
      return pairs
        .sort((p, q) => q.square - p.square)
        .slice(0, modes)
        .map(({ k, a, b, square }) => {
          const [vector, partner] = [combined(basis, k), combined(basis, k + Math.sign(b))];
          const miss = largest(combined(images, k).map((value, i) => value - a * vector[i] + b * partner[i]));
          const settled = miss <= TOLERANCE * Math.sqrt(square) * Math.max(largest(vector), largest(partner));
          return { real: shift + a / square, imag: -b / square + 0, vector, settled };
        });
    });
    if (!found.every(({ settled }) => settled)) continue;
    found.sort((p, q) => p.real - q.real);
    const expansions = found.map(({ real, vector }) => {
      const mode = lattice.expansion(
        lines.map((_, unknown) => vector.subarray(unknown * count, (unknown + 1) * count)),
      );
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
  throw new GaveUp("The modes do not settle. Ask for fewer, or give near.");
}
