// @ts-check
// What a chart's series say at a place on the screen. It goes by their styles alone: see voterdash/plots/chart.py.

/** @import {Rulers} from "voterdash/internals.js" */
/** @import {Point} from "voterdash/zoom.js" */
/** @import {Reading, Row} from "voterdash/readout.js" */
/**
 * @typedef {object} Series
 * @property {string} style
 * @property {string} color
 * @property {string} label
 * @property {Float32Array} x
 * @property {Float32Array} y a line for every `x.length` values
 * @property {Float32Array} [error]
 */

const SNAP_PIXELS = 24
const FAR = 1e4 // in pixels, for a value that a log axis cannot show

/**
 * A row for each label, and one for all bundles of lines. Where several lines share a row, it shows the nearest.
 * @param {Series[]} series
 * @param {string} xLabel
 * @param {Rulers} rulers
 * @param {Point} pointer
 * @returns {Reading | null}
 */
export function readChart(series, xLabel, rulers, pointer) {
  const labelled = series.filter(({label, style}) => label && style !== "mark")
  const {x, height} = nearestSample(labelled, rulers, pointer) ?? {x: rulers.x.value(pointer.x), height: pointer.y}
  /** @type {Map<string, Row & {gap: number}>} */
  const rows = new Map()
  for (const each of labelled) {
    for (const {y, text} of valuesAt(each, x, rulers)) {
      const gap = distance(rulers.y.pixel(y), height)
      const {label, color, style} = each
      const key = each.y.length > each.x.length ? "" : label
      if (gap < (rows.get(key)?.gap ?? Infinity)) rows.set(key, {label, color, style, text, y: rulers.y.pixel(y), gap})
    }
  }
  return rows.size ? {heading: `${xLabel} = ${format(x, 4)}`, x: rulers.x.pixel(x), rows: [...rows.values()]} : null
}

/**
 * The reading moves to a measured sample if one is near, so that it shows what was measured and no interpolation.
 * @param {Series[]} series
 * @param {Rulers} rulers
 * @param {Point} pointer
 */
function nearestSample(series, rulers, pointer) {
  let nearest = null
  for (const {style, x, y} of series) {
    const isStepped = x[0] === x[1] // as a histogram is, whose samples are the edges of its bins
    if (style !== "points" && (style !== "line" || isStepped)) continue
    for (let i = 0; i < x.length; i++) {
      const [across, height] = [distance(rulers.x.pixel(x[i]), pointer.x), rulers.y.pixel(y[i])]
      const cost = across + (style === "points" ? 0.2 : 0.001) * distance(height, pointer.y)
      if (across < SNAP_PIXELS && cost < (nearest?.cost ?? Infinity)) {
        nearest = {x: x[i], height: style === "points" ? height : pointer.y, cost}
      }
    }
  }
  return nearest
}

/**
 * @param {Series} series
 * @param {number} at
 * @param {Rulers} rulers
 * @returns {{y: number, text: string}[]}
 */
function valuesAt(series, at, rulers) {
  const {style, x, y, error} = series
  if (style === "points") {
    const i = x.indexOf(at)
    return Number.isFinite(y[i]) ? [{y: y[i], text: format(y[i]) + (error?.[i] ? ` ± ${format(error[i], 2)}` : "")}] : []
  }
  const heights = crossings(series, at, rulers)
  if (style !== "area") return heights.map((height) => ({y: height, text: format(height)}))
  return heights.length ? [{y: NaN, text: `${format(Math.min(...heights))} to ${format(Math.max(...heights))}`}] : []
}

/**
 * The heights at which the series, as it is drawn, passes `at`.
 * @param {Series} series
 * @param {number} at
 * @param {Rulers} rulers
 */
function crossings({x, y}, at, rulers) {
  const heights = []
  for (let i = 1; i < x.length; i++) {
    if (x[i - 1] === x[i] || !((x[i - 1] - at) * (x[i] - at) <= 0)) continue
    const [left, right] = [x[i - 1], x[i]].map(rulers.x.pixel)
    const share = at === x[i] ? 1 : (rulers.x.pixel(at) - left) / (right - left)
    for (let end = i; end < y.length; end += x.length) {
      const [from, to] = [y[end - 1], y[end]]
      const drawn = rulers.y.value((1 - share) * rulers.y.pixel(from) + share * rulers.y.pixel(to))
      const isExact = share === 0 || share === 1 || from === to
      heights.push(isExact || !Number.isFinite(drawn) ? (1 - share) * from + share * to : drawn)
    }
  }
  return heights.filter(Number.isFinite)
}

/**
 * @param {number} a
 * @param {number} b
 */
function distance(a, b) {
  return Number.isFinite(a - b) ? Math.abs(a - b) : FAR
}

/**
 * At least `digits` significant ones, and whole numbers in full.
 * @param {number} value
 */
export function format(value, digits = 3) {
  const isWhole = Number.isInteger(value) || Math.abs(value) >= 10 ** (digits - 1)
  return (isWhole ? value.toFixed(0) : value.toPrecision(digits)).replace(/-/g, "−")
}
