import { interpolateRdBu, interpolateViridis } from "d3-scale-chromatic";

/** Of middling lightness, to be read on white and on black, and the first few far apart for colour-blind eyes. */
const PALETTE = ["#2f6fde", "#e8710a", "#12a084", "#d6336c", "#8c5cd9", "#b8960b", "#1fa5cc", "#7d8794"];
const STEPS = 256;

export function colourOf(colour: number | string): string {
  return typeof colour === "number" ? PALETTE[colour % PALETTE.length] : colour;
}

/** For curves that come in an order, such as times. It stops short of the yellow that white would swallow. */
export function orderedColour(index: number, count: number): string {
  return interpolateViridis(0.15 + (0.73 * index) / Math.max(1, count - 1));
}

const ramps = new Map<boolean, Uint8Array>();

/** Red, green and blue for each of 256 steps. */
export function rampOf(diverging: boolean): Uint8Array {
  let ramp = ramps.get(diverging);
  if (ramp) return ramp;
  ramp = new Uint8Array(3 * STEPS);
  for (let i = 0; i < STEPS; i++) {
    const fraction = i / (STEPS - 1);
    const channels = diverging
      ? interpolateRdBu(1 - fraction).match(/\d+/g)
      : interpolateViridis(fraction)
          .match(/\w\w/g)
          ?.map((pair) => `0x${pair}`);
    ramp.set((channels ?? []).map(Number), 3 * i);
  }
  ramps.set(diverging, ramp);
  return ramp;
}
