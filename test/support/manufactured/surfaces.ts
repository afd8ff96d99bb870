// Functions of several coordinates, made of shapes in one.
import { literal, type Shape } from "./shapes";

/** Replaces the factor along one axis by the text of a linear operator's result on it. */
export type Along = { readonly axis: number; apply(shape: Required<Shape>, z: string): string };

export interface Surface {
  value(z: readonly number[]): number;
  /** The derivative of the given order along each axis, at the expressions z. */
  text(z: readonly string[], orders: readonly number[], along?: readonly Along[]): string;
}

/** One shape for each axis, in order. */
export function product(...shapes: Shape[]): Surface {
  return {
    value: (z) => shapes.reduce((total, shape, i) => total * shape.value(z[i]), 1),
    text(z, orders, along = []) {
      const factors = shapes.map(
        (shape, i) =>
          along.find(({ axis }) => axis === i)?.apply(shape as Required<Shape>, z[i]) ?? shape.text(z[i], orders[i]),
      );
      return factors.some((factor) => factor === "0" || factor === "(0)") ? "0" : `(${factors.join(")*(")})`;
    },
  };
}

/** A shape of the sum of the coordinates times their slopes: an oblique or travelling feature. It has only derivatives. */
export function ridge(shape: Shape, slopes: readonly number[]): Surface {
  return {
    value: (z) => shape.value(slopes.reduce((total, slope, i) => total + slope * z[i], 0)),
    text(z, orders) {
      const factor = slopes.reduce((total, slope, i) => total * slope ** orders[i], 1);
      const argument = `(${slopes.map((slope, i) => `${literal(slope)}*${z[i]}`).join(" + ")})`;
      const order = orders.reduce((total, each) => total + each);
      return factor === 0 ? "0" : `${literal(factor)}*${shape.text(argument, order)}`;
    },
  };
}

export function total(surfaces: readonly Surface[]): Surface {
  return {
    value: (z) => surfaces.reduce((sum, surface) => sum + surface.value(z), 0),
    text(z, orders, along) {
      const terms = surfaces.map((surface) => surface.text(z, orders, along)).filter((term) => term !== "0");
      return `(${terms.join(" + ") || "0"})`;
    },
  };
}
