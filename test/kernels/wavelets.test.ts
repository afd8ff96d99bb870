import { expect, it } from "vitest";
import table from "../../src/bases/filter-table.json";
import { loadKernels } from "../../src/kernels/index";
import { expectClose, haarPower, noise, product, tabulate } from "../core/plain";
import { expectAsPyWavelets, expectRefusal } from "./compare";
import cases from "./pywavelets.json";

const k = await loadKernels();
const MODES = ["zero", "symmetric", "periodization"];

it("transforms equal those that PyWavelets computed", () => {
  expect(cases.length).toBe(21);
  for (const given of cases) expectAsPyWavelets(k, given);
});

it("every wavelet reconstructs to rounding level, in every mode and at awkward lengths", () => {
  const names = Object.keys(table);
  for (const wavelet of new Set([...names, ...names.map((name) => name.replace("bior", "rbio"))])) {
    for (const mode of MODES) {
      for (const n of [1, 2, 13, 300]) {
        const back = k.waverec(k.wavedec(noise(n), wavelet, { mode, level: 3 }), wavelet, { mode });
        expect(back.length).toBe(n + (n % 2));
        expectClose(back.subarray(0, n), noise(n), 1e-14, `${wavelet} ${mode} ${n}`);
      }
    }
  }
});

it("an image reconstructs, also from an approximation with a spare row and column", () => {
  const image = { rows: 26, cols: 34, data: noise(26 * 34) };
  for (const mode of MODES) {
    const [approximation, coarse, fine] = k.wavedec2(image, "db3", { mode, level: 2 });
    expectClose(k.waverec2([approximation, coarse, fine], "db3", { mode }).data, image.data, 1e-14);
    const middle = k.waverec2([approximation, coarse], "db3", { mode });
    expect([middle.rows, middle.cols]).toEqual([fine[0].rows + 1, fine[0].cols + 1]);
    expectClose(k.waverec2([middle, fine], "db3", { mode }).data, image.data, 1e-14);
  }
});

it("a transform can stay in buffers from end to end", () => {
  const expected = k.wavedec(noise(5000), "db4");
  const signal = k.buffer(noise(5000));
  const out = expected.map(({ length }) => k.buffer(length));
  expect(k.wavedec(signal, "db4", { out }).map((part) => part.read())).toEqual(expected);
  signal.write(new Float64Array(5000));
  expectClose(k.waverec(out, "db4", { out: signal }).read(), noise(5000), 1e-14);
});

it("a long typed array, which is copied in by pieces, transforms as a plain array does", () => {
  const signal = noise(2 ** 15 + 1);
  for (const mode of MODES) {
    expectClose(
      k.wavedec(signal, "haar", { mode }).flatMap((part) => [...part]),
      k.wavedec([...signal], "haar", { mode }).flatMap((part) => [...part]),
      1e-14,
    );
  }
});

it("unknown names and mismatched coefficients are refused", () => {
  expectRefusal(() => k.wavedec([1, 2], "db39"), /no wavelet "db39".*db38/, "unsupported");
  expectRefusal(() => k.wavedec([1, 2], "constructor"), /no wavelet/, "unsupported");
  expectRefusal(() => k.wavedec([1, 2], "haar", { mode: "periodic" }), /no mode "periodic"/, "unsupported");
  expectRefusal(() => k.wavedec([1, 2], "haar", { levels: 1 }), /no option "levels"/);
  expectRefusal(() => k.wavedec([1, 2], "haar", { level: -1 }), /level must be/);
  expectRefusal(() => k.wavedec([], "haar"), /signal is empty/);
  expectRefusal(() => k.waverec([[1], [1], [1, 2, 3]], "haar"), /coefficients\[2\].*does not match/);
  expectRefusal(() => k.waverec([[1], [1]], "db4"), /too short for 8 taps/);
  const one = { rows: 1, cols: 1, data: [1] };
  expectRefusal(() => k.waverec2([one, [one, one]], "haar"), /horizontal, vertical, diagonal/);
});

it("a Haar series is integrated exactly, at midpoints and at given points", () => {
  const series = noise(64);
  const integral = (x) => series.reduce((sum, c, l) => sum + c * haarPower(l, 0.5, x), 0) / (Math.sqrt(Math.PI) / 2);
  expectClose(
    k.haarIntegral(series, 0.5),
    tabulate(1, 64, (_, i) => integral((i + 0.5) / 64)),
    1e-14,
  );
  expectClose(k.haarIntegral(series, 0.5, { at: [0, 0.3, 0.5, 1] }), [0, 0.3, 0.5, 1].map(integral), 1e-14);
  expectClose(k.haarIntegral([1, 0, 0, 0], 1), [0.125, 0.375, 0.625, 0.875], 1e-15);
  expectClose(k.haarCoefficients(k.haarValues(series)), series, 1e-15);
  expectRefusal(() => k.haarIntegral([1, 2, 3], 0.5), /power of two/);
  expectRefusal(() => k.haarIntegral([1, 2], -1), /order alpha/);
  expectRefusal(() => k.haarIntegral([1, 2], 1, { at: [Number.NaN] }), /lies outside/);
});

it("the operational matrices are those of Chen and Hsiao (1997)", () => {
  expect([...k.haarMatrix(4).data]).toEqual([1, 1, 1, 1, 1, 1, -1, -1, 1, -1, 0, 0, 0, 0, 1, -1]);
  const published = [8, -4, -2, -2, 4, 0, -2, 2, 1, 1, 0, 0, 1, -1, 0, 0].map((value) => value / 16);
  expectClose(k.haarOperationalMatrix(4, 1).data, published, 1e-15);
  const formed = product(16, 16, 16, k.haarOperationalMatrix(16, 0.3).data, k.haarMatrix(16).data);
  expectClose(formed, k.haarIntegralMatrix(16, 0.3).data, 1e-15);
});
