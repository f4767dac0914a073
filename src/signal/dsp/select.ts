/**
 * Hoare's selection: returns the value that sorting the first `count` would put at `rank`, and leaves the
 * smaller ones before it and the larger ones after it. On a short list it is several times faster than sorting.
 */
export function selectRank(list: Float64Array, count: number, rank: number): number {
  for (let first = 0, last = count - 1; first < last; ) {
    const pivot = list[rank]!;
    let low = first;
    let high = last;
    while (low <= high) {
      while (list[low]! < pivot) low++;
      while (list[high]! > pivot) high--;
      if (low > high) break;
      const moved = list[low]!;
      list[low++] = list[high]!;
      list[high--] = moved;
    }
    if (high < rank) first = low;
    if (low > rank) last = high;
  }
  return list[rank]!;
}
