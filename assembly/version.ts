/** The version of the exports listed in docs/core-wasm.md. It changes only when one of them changes incompatibly. */
export function interfaceVersion(): i32 {
  return 1;
}
