// A fixed area between the module's tables and the host's memory. It takes no room in the binary.

/** Doubles in the area where the matrix product packs its right operand. */
export const PACKING_SIZE: i32 = 256 * 256;

export function packingArea(): usize {
  return (__heap_base + 63) & ~63;
}

/** The first byte that the host may use. The host must grow the memory at least this far before calling a kernel. */
export function heapBase(): usize {
  return packingArea() + ((<usize>PACKING_SIZE) << 3);
}
