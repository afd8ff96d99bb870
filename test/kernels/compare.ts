import { expect } from "vitest";
import { expectClose } from "../core/plain";

function expectAlike(actual, expected, tolerance, label) {
  if (typeof expected[0] === "number") return expectClose(actual, expected, tolerance, label);
  if (!Array.isArray(expected)) {
    expect([actual.rows, actual.cols], label).toEqual([expected.rows, expected.cols]);
    return expectClose(actual.data, expected.data, tolerance, label);
  }
  expect(actual.length, label).toBe(expected.length);
  for (const [i, part] of expected.entries()) expectAlike(actual[i], part, tolerance, label);
}

/** Checks both directions of one case of pywavelets.py. */
export function expectAsPyWavelets(k, { wavelet, options, signal, coefficients, details }) {
  // PyWavelets stores these filters to about eleven digits; the others to full precision.
  const tolerance = /^sym|4\.4|5\.5|6\.8/.test(wavelet) ? 2e-9 : 1e-12;
  const label = `${wavelet} ${options.mode} ${signal.length ?? `${signal.rows} by ${signal.cols}`}`;
  const [forward, inverse] = Array.isArray(signal) ? [k.wavedec, k.waverec] : [k.wavedec2, k.waverec2];
  expectAlike(forward(signal, wavelet, options), coefficients, tolerance, label);
  const [approximation, ...rest] = coefficients;
  const zeros = Array.isArray(signal)
    ? approximation.map(() => 0)
    : { ...approximation, data: approximation.data.map(() => 0) };
  expectAlike(inverse([zeros, ...rest], wavelet, { mode: options.mode }), details, tolerance, label);
}

/** Expects an OndeletteError with this code and a message that matches. */
export function expectRefusal(call, message, code = "ill-posed") {
  expect(call).toThrow(
    expect.objectContaining({ name: "OndeletteError", code, message: expect.stringMatching(message) }),
  );
}
