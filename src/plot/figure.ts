// What a picture shows, as data. `toSvg` draws it.

export interface AxisSpec {
  readonly label: string;
  readonly log?: boolean;
  /** Exactly this range; otherwise that of the data, with a margin. */
  readonly range?: readonly [number, number];
  /** Ticks at whole numbers only. */
  readonly whole?: boolean;
}

export interface Line {
  /** For the legend. */
  readonly label?: string;
  readonly x: ArrayLike<number>;
  /** NaN breaks the line. */
  readonly y: ArrayLike<number>;
  /** A place in the palette, by default the line's own; or a colour. */
  readonly colour?: number | string;
  readonly style?: "dashed" | "dotted-line" | "dots";
}

export interface Band {
  readonly label?: string;
  readonly x: ArrayLike<number>;
  readonly low: ArrayLike<number>;
  readonly high: ArrayLike<number>;
  readonly colour: number;
}

/** Values on equal cells that fill the axes' ranges, row by row from the bottom. NaN is left blank. */
export interface HeatMap {
  readonly columns: number;
  readonly rows: number;
  readonly values: Float64Array;
  /** Of the colour bar. */
  readonly scale: AxisSpec;
  /** Whether the cells are samples of something continuous, or things in themselves. */
  readonly smooth: boolean;
}

export interface Chart {
  readonly title?: string;
  readonly x: AxisSpec;
  readonly y: AxisSpec;
  readonly lines?: readonly Line[];
  readonly bands?: readonly Band[];
  readonly map?: HeatMap;
  /** One unit is as long on both axes. */
  readonly equalUnits?: boolean;
}

export interface Figure {
  readonly title?: string;
  readonly charts: readonly Chart[];
}

/** The least and greatest of the values that an axis can show; [Infinity, -Infinity] if there are none. */
export function extentOf(lists: readonly ArrayLike<number>[], log = false): [number, number] {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      const value = list[i];
      if (!Number.isFinite(value) || (log && value <= 0)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return [low, high];
}
