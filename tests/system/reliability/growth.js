// Whether a series of samples of memory is flat.

/** @param {number[]} values */
export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

/**
 * Compares the last third with the middle one. The first is left to caches that fill, and medians pass over spikes.
 * @param {number[]} samples
 * @param {number} tolerance In per cent.
 */
export function growthOf(samples, tolerance) {
  const third = Math.floor(samples.length / 3);
  const [middle, last] = [median(samples.slice(-2 * third, -third)), median(samples.slice(-third))];
  const percent = (last / middle - 1) * 100;
  return { middle, last, percent, isFlat: percent <= tolerance };
}
