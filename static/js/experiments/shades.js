// @ts-check
// The colours of a map's cells and of its colour bar.

/** @typedef {{label: string, low: number, high: number, is_log: boolean, ticks: [number, string][]}} Bar */

// Matplotlib's viridis (CC0) at nine even steps, as in the heat maps of `plot`.
const STOPS = [
  [68, 1, 84], [71, 45, 123], [59, 82, 139], [44, 114, 142], [33, 145, 140], [40, 174, 128], [94, 201, 98], [173, 220, 48], [253, 231, 37],
]

/**
 * How far up the bar a value lies, from 0 to 1.
 * @param {Bar} bar
 * @param {number} value
 */
export function shareOf({low, high, is_log}, value) {
  const scale = is_log ? Math.log : Number
  return Math.max(0, Math.min(1, (scale(value) - scale(low)) / (scale(high) - scale(low))))
}

/** @param {number} share */
export function shade(share) {
  const place = share * (STOPS.length - 1)
  const below = Math.min(Math.floor(place), STOPS.length - 2)
  const channels = STOPS[below].map((low, channel) => Math.round(low + (place - below) * (STOPS[below + 1][channel] - low)))
  return `rgb(${channels.join(", ")})`
}
