// The published Galerkin methods, by name.
import type { Scheme } from "../scheme";
import { DAUBECHIES_GALERKIN } from "./daubechies";
import { INTERPOLATION_GALERKIN } from "./interpolation";
import { PERIODIC_GALERKIN } from "./periodic-flow";
import { NEWTON_SCHWARZ } from "./schwarz";
import { SPARSE_GALERKIN } from "./sparse";

export const GALERKIN_SCHEMES: Readonly<Record<string, Scheme>> = {
  "daubechies-galerkin": DAUBECHIES_GALERKIN,
  "interpolation-galerkin": INTERPOLATION_GALERKIN,
  "adaptive-galerkin": SPARSE_GALERKIN,
  "newton-schwarz": NEWTON_SCHWARZ,
  "navier-stokes-galerkin": PERIODIC_GALERKIN,
};
