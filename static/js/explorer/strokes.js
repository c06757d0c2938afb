// @ts-check
// Brush strokes, and their text in a link. See voterdash/engine/strokes.py.
import {range, round} from "voterdash/explorer/numbers.js"

/**
 * All that one brush has painted at one moment. A range is its first site and the one after its last.
 * @typedef {{updates: number, brush: string, ranges: number[][]}} Stroke
 */

const ITEM = /^(\d{1,13}(?:\.\d{1,20})?(?:e-\d\d?)?)@((?:\d{1,8}(?:\.\.\d{1,8})?(?:\/(?=\d)|(?=:)))+):((?:zealot_)?(?:up|down))$/

/**
 * The strokes in a text, or null if it cannot be read or leaves the L sites.
 * @param {string} text
 * @param {number} L
 * @returns {Stroke[] | null}
 */
export function parseStrokes(text, L) {
  const strokes = []
  for (const item of text.toLowerCase().split(/[\s,]+/).filter(Boolean)) {
    const [, t, sites, brush] = item.match(ITEM) ?? []
    const ranges = sites?.split("/").map((each) => each.split("..").map(Number)).map(([first, last = first]) => [first, last + 1])
    if (!ranges?.every(([first, stop]) => first < L && first < stop && stop <= first + L)) return null
    strokes.push({updates: round(Number(t) * L), brush, ranges})
  }
  return strokes.sort((a, b) => a.updates - b.updates)
}

/**
 * @param {Stroke[]} strokes
 * @param {number} L
 */
export function writeStrokes(strokes, L) {
  const moment = (updates = 0) => Number((updates / L).toFixed(Math.ceil(Math.log10(2 * L))))
  const sites = (/** @type {number[]} */ [first, stop]) => (stop - first > 1 ? `${first}..${Math.min(stop, first + L) - 1}` : first)
  return strokes.map(({updates, brush, ranges}) => `${moment(updates)}@${ranges.map(sites).join("/")}:${brush}`).join(",")
}

/**
 * The strokes with one more, which joins the last if it has its moment and its brush.
 * @param {Stroke[]} strokes
 * @param {Stroke} stroke
 */
export function withStroke(strokes, stroke) {
  const last = strokes.at(-1)
  if (last?.updates !== stroke.updates || last.brush !== stroke.brush) return [...strokes, stroke]
  /** @type {number[][]} */
  const ranges = []
  for (const [first, stop] of [...last.ranges, ...stroke.ranges].sort((a, b) => a[0] - b[0])) {
    const before = ranges.at(-1)
    if (before && first <= before[1]) before[1] = Math.max(before[1], stop)
    else ranges.push([first, stop])
  }
  return [...strokes.slice(0, -1), {...stroke, ranges}]
}

/**
 * A disc on a lattice, as the range in each of its rows.
 * @param {number} site its centre
 * @param {number} side
 * @param {number} radius
 */
export function discAround(site, side, radius) {
  const [row, column] = [Math.floor(site / side), site % side]
  return range(2 * radius + 1, row - radius).filter((y) => y >= 0 && y < side).map((y) => {
    const half = Math.floor(Math.sqrt(radius * (radius + 1) - (y - row) ** 2))
    return [y * side + Math.max(column - half, 0), y * side + Math.min(column + half + 1, side)]
  })
}
