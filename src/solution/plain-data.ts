// Plain data to what JSON can carry, and back, with every bit kept.

/** Typed arrays are stored as their bytes, which are little-endian wherever WebAssembly runs. */
const ARRAYS = {
  $float64: Float64Array,
  $float32: Float32Array,
  $int32: Int32Array,
  $uint32: Uint32Array,
  $int16: Int16Array,
  $uint16: Uint16Array,
  $int8: Int8Array,
  $uint8: Uint8Array,
};
type Tag = keyof typeof ARRAYS;

/** Bytes in one call of `fromCharCode`, whose arguments go on the stack. */
const CHUNK = 8192;

export function toBase64(bytes: Uint8Array): string {
  let text = "";
  for (let i = 0; i < bytes.length; i += CHUNK) text += String.fromCharCode(...bytes.subarray(i, i + CHUNK));
  return btoa(text);
}

function mapValues(value: object, change: (item: unknown) => unknown): unknown {
  if (Array.isArray(value)) return Array.from(value, (item) => change(item ?? null));
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [key, change(item)]));
}

export function encode(value: unknown): unknown {
  if (Object.is(value, -0)) return { $number: "-0" };
  if (typeof value === "number" && !Number.isFinite(value)) return { $number: String(value) };
  if (typeof value !== "object" || value === null) return value;
  if (!ArrayBuffer.isView(value)) return mapValues(value, encode);
  const tag = (Object.keys(ARRAYS) as Tag[]).find((one) => value instanceof ARRAYS[one]) as Tag;
  return { [tag]: toBase64(new Uint8Array(value.buffer, value.byteOffset, value.byteLength)) };
}

export function decode(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  const [tag, text] = Object.entries(value)[0] ?? [""];
  if (tag === "$number") return Number(text);
  if (!Object.hasOwn(ARRAYS, tag)) return mapValues(value, decode);
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return new ARRAYS[tag as Tag](bytes.buffer);
}

/** The 32-bit FNV-1a hash of encoded data. Layout and the order of keys do not change it. */
export function checksumOf(encoded: unknown): string {
  let hash = 0x811c9dc5;
  const add = (text: string): void => {
    for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
    hash = Math.imul(hash, 0x01000193);
  };
  const visit = (value: unknown): void => {
    if (typeof value !== "object" || value === null) add(String(value));
    else if (Array.isArray(value)) value.forEach(visit);
    else {
      for (const key of Object.keys(value).sort()) {
        add(key);
        visit((value as Record<string, unknown>)[key]);
      }
    }
  };
  visit(encoded);
  return (hash >>> 0).toString(16).padStart(8, "0");
}
