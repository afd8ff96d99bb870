import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { loadKernels } from "../../src/kernels/index";
import { expectAsPyWavelets } from "../kernels/compare";

it("every wavelet and mode gives the numbers of the installed PyWavelets (apt-get install python3-pywt)", async () => {
  const python = process.env.PYTHON ?? "/usr/bin/python3";
  const cases = JSON.parse(execFileSync(python, ["test/kernels/pywavelets.py", "--all"], { maxBuffer: 2 ** 28 }));
  const k = await loadKernels();
  expect(new Set(cases.map(({ wavelet }) => wavelet)).size).toBe(105);
  for (const given of cases) expectAsPyWavelets(k, given);
});
