// What to tell someone who used a name that means nothing.
import { builtinName, CONSTANTS, FORMS, FUNCTIONS } from "./builtins";
import type { Scope } from "./scope";
import { brief } from "./source";
import { nearest, splitInto } from "./suggest";

const HABITS: readonly (readonly [RegExp, string])[] = [
  [/^(inf|infinity|oo)$/i, "Every number must be finite: cut an infinite interval off at a large value."],
  [/^(i|j)$/, "Numbers are real: split a complex equation into its two parts, or add the name to [parameters]."],
  [/^d[BW](_?t)?$/, "Write noise as an integral: y = 1 + ito(y(s), s, 0, t, B)."],
  [/^(laplacian|lap|nabla|Delta|grad|div)$/i, "Write the derivatives out, as in u_xx + u_yy."],
  [/^(integrate|integral|quad)$/i, "Write an integral as int(f(s), s, a, b)."],
  [/^piecewise$/i, "Write a choice as if(x < 0.5, a, b)."],
  [/^(d|derivative)$/i, "Write a derivative as u', u_x, du/dx or D(u, x, order), or add the name to [parameters]."],
  [/^nan$/i, "A value is missing (NaN): put a number in its place."],
  [/^(mod|fmod|rem)$/i, "Write a remainder as a - b*floor(a/b)."],
  [/^round$/i, "Write the nearest whole number as floor(x + 0.5)."],
  [/^sinc$/i, "Write sin(x)/x, or sin(pi*x)/(pi*x) for the normalised one."],
  [/^factorial$/i, "Write a factorial as gamma(n + 1)."],
  [/^(mittag_?leffler.?|mlf)$/i, "The Mittag-Leffler function is ml(a, b, z)."],
  [/^e$/, "Write exp(x) for the exponential, or e*(...) for a product."],
  [/^E$/, "Euler's number is e; anything else belongs in [parameters]."],
];

/** The name that `Dy`, `D2y`, `dydx`, `ydot` or `ÿ` would be a derivative of. */
export function baseOfForeignDerivative(name: string): string | undefined {
  const found = /^D\d*([a-z].*)$|^d\d?(.+?)_?d[a-z]\d?$|^(.+?)(?:[\u0307\u0308]|_?d?dot|_?prime)$/.exec(
    name.normalize("NFD"),
  );
  return found?.[1] ?? found?.[2] ?? found?.[3];
}

/** How a built-in function is called. */
export function usageOf(name: string): string {
  const arity = FUNCTIONS.get(name)?.arity ?? 0;
  return FORMS.get(name) ?? `${name}(${["x", "a, x", "a, b, z"][arity - 1]})`;
}

/** A spelling of `name` with the signs that it lacks: `xy`, `uu_x`, `uxx`, `sinx`, `x2`. */
function respelling(name: string, scope: Scope, values: readonly string[]): string | undefined {
  for (const [known, { kind }] of scope.bindings) {
    const rest = kind === "unknown" && name.startsWith(known) ? name.slice(known.length) : "";
    if (rest && splitInto(rest, scope.variables))
      return `${known}_${rest} or ${known}*${splitInto(rest, scope.variables)?.join("*")}`;
  }
  for (const known of FUNCTIONS.keys()) {
    if (name.startsWith(known) && values.includes(name.slice(known.length)))
      return `${known}(${name.slice(known.length)})`;
    if (name.endsWith(known) && values.includes(name.slice(0, -known.length)))
      return `${name.slice(0, -known.length)}*${known}`;
  }
  return splitInto(name, values)?.join("*");
}

/** The whole message for a name that is not declared. `local` holds the variables of integration in reach. */
export function unknownNameMessage(name: string, called: boolean, scope: Scope, local: readonly string[]): string {
  const shown = brief(name);
  const builtin = builtinName(name);
  if (builtin) return `${shown} is a function. Write ${usageOf(builtin)}, or add ${shown} to [parameters].`;
  const opening = `Unknown ${called ? "function" : "name"} ${shown}.`;
  const habit = HABITS.find(([pattern]) => pattern.test(name));
  if (habit) return `${opening} ${habit[1]}`;
  const derived = baseOfForeignDerivative(name) ?? "";
  if (scope.bindings.get(derived)?.kind === "unknown") {
    return `${opening} Write a derivative as ${brief(derived)}', or as ${brief(derived)}_${scope.variables.at(-1)}.`;
  }
  const base = name.slice(0, Math.max(0, name.lastIndexOf("_")));
  if (scope.bindings.get(base)?.kind === "unknown") {
    return `${opening} A subscript of ${brief(base)} lists variables, and the domain has ${scope.variables.join(", ")}.`;
  }
  const values = [...local, ...scope.bindings.keys(), ...CONSTANTS.keys()];
  const functions = [...FUNCTIONS.keys(), ...FORMS.keys()];
  const close = nearest(name, called ? [...functions, ...values] : values);
  const respelt = name.length <= 32 ? respelling(name, scope, values) : undefined;
  const proposals = [respelt, close].filter((proposal) => proposal !== undefined);
  if (proposals.length > 0) return `${opening} Did you mean ${proposals.join(" or ")}?`;
  const declared = brief([...local, ...scope.bindings.keys()].join(", "));
  return `${opening} The names here are ${declared}. Add it to ${called ? "[define]" : "[parameters], [define]"} or unknowns.`;
}
