// NumPy's file format, version 3.0, whose header is UTF-8.

const MAGIC = [0x93, ...Buffer.from("NUMPY"), 3, 0];
const ALIGNMENT = 64;

/** A structured array with a field for each column, so that `numpy.load(path)["u"]` is one of them. */
export function toNpy(columns: readonly (readonly [name: string, values: Float64Array])[]): Uint8Array {
  const rows = columns[0][1].length;
  // A JSON string is a Python one too.
  const fields = columns.map(([name]) => `(${JSON.stringify(name)}, '<f8')`).join(", ");
  const header = Buffer.from(`{'descr': [${fields}], 'fortran_order': False, 'shape': (${rows},), }`);
  const lead = MAGIC.length + 4;
  const start = ALIGNMENT * Math.ceil((lead + header.length + 1) / ALIGNMENT);
  const file = Buffer.alloc(start + 8 * rows * columns.length, " ");
  file.set(MAGIC);
  file.writeUInt32LE(start - lead, MAGIC.length);
  file.set(header, lead);
  file.write("\n", start - 1);
  columns.forEach(([, values], column) => {
    for (let row = 0; row < rows; row++) file.writeDoubleLE(values[row], start + 8 * (row * columns.length + column));
  });
  return file;
}
