// Arrays are bare addresses. These accessors are small enough that the optimiser always inlines them.

/** The address of element `index` of an f64 array. */
export function at(array: usize, index: i32): usize {
  return array + ((<usize>index) << 3);
}

/** The address of element `index` of an i32 array. */
export function ints(array: usize, index: i32): usize {
  return array + ((<usize>index) << 2);
}

export function get(array: usize, index: i32): f64 {
  return load<f64>(array + ((<usize>index) << 3));
}

export function set(array: usize, index: i32, value: f64): void {
  store<f64>(array + ((<usize>index) << 3), value);
}

export function getInt(array: usize, index: i32): i32 {
  return load<i32>(array + ((<usize>index) << 2));
}

export function setInt(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((<usize>index) << 2), value);
}

export function copy(target: usize, source: usize, count: i32): void {
  memory.copy(target, source, (<usize>count) << 3);
}

export function clear(target: usize, count: i32): void {
  memory.fill(target, 0, (<usize>count) << 3);
}
