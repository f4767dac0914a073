// A list is its address. A signal is a list of 32-bit samples, four to a SIMD register. Other lists hold 64-bit
// numbers, a pair to a register.

export function at(list: usize, index: i32): f64 {
  return load<f64>(list + (index << 3));
}

export function put(list: usize, index: i32, value: f64): void {
  store<f64>(list + (index << 3), value);
}

export function pairAt(list: usize, index: i32): v128 {
  return v128.load(list + (index << 3));
}

export function putPair(list: usize, index: i32, pair: v128): void {
  v128.store(list + (index << 3), pair);
}

export function sampleAt(signal: usize, index: i32): f32 {
  return load<f32>(signal + (index << 2));
}

export function putSample(signal: usize, index: i32, value: f64): void {
  store<f32>(signal + (index << 2), f32(value));
}

export function fourAt(signal: usize, index: i32): v128 {
  return v128.load(signal + (index << 2));
}

export function putFour(signal: usize, index: i32, four: v128): void {
  v128.store(signal + (index << 2), four);
}

export function splat(value: f64): v128 {
  return f32x4.splat(f32(value));
}

export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

/** A pair: the total of each four. */
export function totals(a: v128, b: v128): v128 {
  const halves = f32x4.add(f32x4.shuffle(a, b, 0, 4, 1, 5), f32x4.shuffle(a, b, 2, 6, 3, 7));
  return f64x2.promote_low_f32x4(f32x4.add(halves, f64x2.shuffle(halves, halves, 1, 1)));
}

export function total(four: v128): f64 {
  return f64x2.extract_lane(totals(four, four), 0);
}

/** For a count that is a multiple of four. */
export function dot(a: usize, b: usize, count: i32): f64 {
  let sum = splat(0);
  for (let i = 0; i < count; i += 4) sum = addProduct(sum, fourAt(a, i), fourAt(b, i));
  return total(sum);
}
