// Normal numbers from xoshiro256++ (Blackman and Vigna 2021) by the polar method (Marsaglia and Bray 1964). Every path
// has a stream of its own, found from its number, so no path depends on which others were drawn.
import { set } from "../memory";

let s0: u64 = 0;
let s1: u64 = 0;
let s2: u64 = 0;
let s3: u64 = 0;

/** One step of SplitMix64 (Steele, Lea and Flood 2014), a bijection. */
function mix(input: u64): u64 {
  let z = input + 0x9e3779b97f4a7c15;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

/** Different arguments give different states. */
export function openStream(seed: f64, noise: i32, index: i32): void {
  const key = mix(<u64>(<i64>seed));
  s0 = mix(key ^ mix(((<u64>noise) << 32) | <u64>index));
  s1 = mix(s0 + key);
  s2 = mix(s1);
  s3 = mix(s2);
}

/** Uniform on [-1, 1). */
function uniform(): f64 {
  const bits = rotl<u64>(s0 + s3, 23) + s0;
  const shifted = s1 << 17;
  s2 ^= s0;
  s3 ^= s1;
  s1 ^= s2;
  s0 ^= s3;
  s2 ^= shifted;
  s3 = rotl<u64>(s3, 45);
  return <f64>(<i64>bits >> 11) * f64.EPSILON;
}

/** Writes `count` numbers, rounded up to an even count. */
export function normals(count: i32, target: usize): void {
  for (let i = 0; i < count; ) {
    const x = uniform();
    const y = uniform();
    const square = x * x + y * y;
    if (square >= 1 || square === 0) continue;
    const scale = sqrt((-2 * Math.log(square)) / square);
    set(target, i++, x * scale);
    set(target, i++, y * scale);
  }
}
