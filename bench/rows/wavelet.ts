import { built, checkClose, inTurns, Missing, type Rows, speedup, time } from "../harness";
import { data, npmPeer, pythonTime, sample } from "../peers";

const LENGTH = 2 ** 20;
const PERIODIZATION = { mode: "periodization" } as const;

/** It lacks periodization, so it runs with zeros past the ends, which is no more work. */
async function discreteWavelets(
  signal: number[],
  wavelet: "haar" | "db4",
  finest: Float64Array,
): Promise<number | Missing> {
  const peer = await npmPeer("discrete-wavelets", () => import("discrete-wavelets"));
  if (peer instanceof Missing) return peer;
  const transform = (): number[][] => peer.default.wavedec(signal, wavelet, "zero");
  checkClose("The transform beside discrete-wavelets", finest, transform().at(-1) ?? [], 1e-10);
  return time(transform, { calls: 1 });
}

export default async function* (): Rows {
  const k = await (await built.kernels()).loadKernels();
  const signal = data(LENGTH);
  const held = k.buffer(signal);
  for (const wavelet of ["haar", "db4"] as const) {
    const coefficients = k.wavedec(signal, wavelet, PERIODIZATION);
    checkClose("The reconstruction", k.waverec(coefficients, wavelet, PERIODIZATION), signal, 1e-13);
    const expected = sample(coefficients.flatMap((level) => Array.from(level)));
    const check = (theirs: number[]): void => checkClose("The transform beside PyWavelets", expected, theirs, 1e-12);
    const out = coefficients.map(({ length }) => k.buffer(length));
    const [ours, inCore, theirs] = await inTurns(
      () => time(() => k.wavedec(signal, wavelet, PERIODIZATION)),
      () => time(() => k.wavedec(held, wavelet, { ...PERIODIZATION, out })),
      () => pythonTime("pywavelets.py", { n: LENGTH, wavelet }, check),
    );
    check(sample(out.flatMap((level) => Array.from(level.read()))));
    const work = `full ${wavelet} transform, 2^20 points`;
    yield speedup(work, ours, "PyWavelets", theirs, 1.5);
    yield speedup(`${work}, in buffers`, inCore, "PyWavelets", theirs);
    const finest = k.wavedec(signal, wavelet, { mode: "zero", level: 1 })[1];
    yield speedup(work, ours, "discrete-wavelets", await discreteWavelets(Array.from(signal), wavelet, finest));
  }
}
