export const BRATU = {
  equations: "u'' + lambda*exp(u) = 0",
  conditions: ["u(0) = 0", "u(1) = 0"],
  domain: { x: [0, 1] },
  parameters: { lambda: 1 },
};

export const BRATU_TOML = `equations = ["u'' + lambda*exp(u) = c"]
conditions = ["u(0) = 0", "u(1) = 0"]
[domain]
x = [0, 1]
[parameters]
lambda = 1
c = 0
`;

/** The classical value: 8 z^2 / cosh(z)^2, where z tanh(z) = 1. */
export const BRATU_FOLD = 3.513830719125162;

/** The solution with u(1/2) = middle has this lambda. */
export function bratuLambda(middle: number): number {
  return 8 * Math.acosh(Math.exp(middle / 2)) ** 2 * Math.exp(-middle);
}

export const LAYER = {
  equations: "eps*u'' + u' = 0",
  conditions: ["u(0) = 0", "u(1) = 1"],
  domain: { x: [0, 1] },
  parameters: { eps: 1e-5 },
  exact: { u: "(1 - exp(-x/eps))/(1 - exp(-1/eps))" },
};

export const MARKUP = `=1+1 </title></text><script>window.pwned=1</script><img src=x onerror="window.pwned=1"> \\input{x} 50% & $a_b$ | [x](y)`;
