// The order of elimination for assembly/structured/frontal.ts: nested dissection of the cells (George 1973).

/** The rows of one cell, and the columns that they touch. */
export interface Leaf {
  readonly rows: readonly number[];
  readonly columns: readonly number[];
}

export interface Fronts {
  /** As the kernels read it. */
  readonly table: Int32Array;
  /** For each front in order: its place in the table, and for a leaf which one it is and where its matrix lies. */
  readonly order: readonly {
    readonly place: number;
    readonly leaf: number;
    readonly matrix: number;
    readonly cols: number;
  }[];
  /** Numbers in the factors, and in the work vector of a solve. */
  readonly storage: number;
  readonly work: number;
}

interface Front {
  readonly leaf: number;
  readonly rows: number;
  /** Those that it eliminates come first. */
  readonly columns: number[];
  readonly own: number;
  /** For each column left over, how many of its leaves touch it, and its place in the parent. */
  readonly touched: number[];
  places: number[];
  parent: number;
  rowInParent: number;
}

const FRONT_LENGTH = 9;

/** `leaves` is row-major over the cells. Undefined if some columns have too few rows, which makes the matrix singular. */
export function dissect(leaves: readonly Leaf[], cells: readonly number[], size: number): Fronts | undefined {
  const total = new Int32Array(size);
  for (const { columns } of leaves) for (const column of columns) total[column]++;
  const tally = new Int32Array(size);
  const fronts: Front[] = [];

  const add = (leaf: number, rows: number, all: readonly number[]): Front => {
    const own = all.filter((column) => tally[column] === total[column]);
    const left = all.filter((column) => tally[column] < total[column]);
    const front = {
      leaf,
      rows,
      columns: own.concat(left),
      own: own.length,
      touched: left.map((column) => tally[column]),
      places: [],
      parent: -1,
      rowInParent: 0,
    };
    for (const column of all) tally[column] = 0;
    fronts.push(front);
    return front;
  };

  const build = (low: readonly number[], high: readonly number[]): Front => {
    const extents = low.map((first, a) => high[a] - first);
    const axis = extents.indexOf(Math.max(...extents));
    if (extents[axis] === 1) {
      const leaf = low.reduce((index, c, a) => index * cells[a] + c, 0);
      for (const column of leaves[leaf].columns) tally[column] = 1;
      return add(leaf, leaves[leaf].rows.length, leaves[leaf].columns);
    }
    const cut = (bounds: readonly number[]): number[] =>
      bounds.map((c, a) => (a === axis ? (low[a] + high[a]) >> 1 : c));
    const children = [build(low, cut(high)), build(cut(low), high)];
    const all: number[] = [];
    let rows = 0;
    for (const child of children) {
      child.touched.forEach((count, j) => {
        const column = child.columns[child.own + j];
        if (tally[column] === 0) all.push(column);
        tally[column] += count;
      });
      child.parent = fronts.length;
      child.rowInParent = rows;
      rows += child.rows - child.own;
    }
    const front = add(-1, rows, all);
    for (let j = 0; j < all.length; j++) tally[front.columns[j]] = j;
    for (const child of children) child.places = child.columns.slice(child.own).map((column) => tally[column]);
    for (const column of all) tally[column] = 0;
    return front;
  };

  const root = build(
    cells.map(() => 0),
    cells,
  );
  if (root.rows !== root.own || fronts.some(({ rows, own }) => own > rows)) return undefined;
  const listsOf = ({ columns, places, leaf }: Front): (readonly number[])[] => [
    columns,
    places,
    leaves[leaf]?.rows ?? [],
  ];
  let lists = fronts.length * FRONT_LENGTH;
  const table = new Int32Array(fronts.flatMap(listsOf).reduce((length, list) => length + list.length, lists));
  let [storage, work] = [0, 0];
  const order = fronts.map((front, f) => {
    const { rows, columns, own, parent, rowInParent, leaf } = front;
    const [place, matrix, cols] = [f * FRONT_LENGTH, storage, columns.length];
    table.set(
      [rows, cols, own, matrix, lists, work, parent < 0 ? -1 : parent * FRONT_LENGTH, rowInParent, Number(leaf >= 0)],
      place,
    );
    for (const list of listsOf(front)) {
      table.set(list, lists);
      lists += list.length;
    }
    storage += rows * (cols + 2);
    work += Math.max(rows, cols);
    return { place, leaf, matrix, cols };
  });
  return { table, order, storage, work };
}
