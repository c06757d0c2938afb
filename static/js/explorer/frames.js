// @ts-check
// The explorer's cards as parts of a frame. voterdash/dashboard/frame_keys.py declares them.
import {bitAt} from "voterdash/bits.js"
import {fill, range} from "voterdash/explorer/numbers.js"
import {packBits} from "voterdash/explorer/run.js"

/** @import {Chart} from "voterdash/explorer/charts.js" */
/** @import {Run} from "voterdash/explorer/run.js" */

/**
 * @param {string} name
 * @param {Chart} chart
 * @param {string} subject a zoom lasts while it stays the same
 */
export function chartValues(name, {x, y, series, note}, subject) {
  const floats = (values = [0]) => toBase64(new Uint8Array(new Float32Array(values).buffer))
  const figure = `chart${x.log ? "-log-x" : ""}${y.log ? "-log-y" : ""}`
  return {[`chart:${name}`]: {figure, x, y, subject, series: series.map((each) => ({...each, x: floats(each.x), y: floats(each.y)}))}, [`${name}_note`]: note}
}

/** Hands on only the rows that are new. */
export class RasterSlot {
  first = 0
  count = 1024
  newest = -1
  /** @type {unknown[]} */
  shown = []

  /** @param {Run} run */
  part(run) {
    const {L} = run.setup
    const count = Math.min(this.count, L)
    const first = Math.min(this.first, L - count)
    const whole = [run, run.rowsVersion, first, count].some((each, index) => each !== this.shown[index])
    const rows = run.rows.filter(({number}) => whole || number > this.newest)
    this.shown = [run, run.rowsVersion, first, count]
    this.newest = run.rows[run.rows.length - 1].number
    const {simulation} = run
    const windows = rows.map(({bits}) => (count === L ? bits : packBits(count, (site) => bitAt(bits, first + site))))
    const now = packBits(count, (site) => simulation.opinion(first + site, run.shown))
    const zealots = toBase64(packBits(count, (site) => simulation.flags[first + site]))
    const counts = {L, first, count, depth: run.declared.sizes.rows, per_decade: 0, newest: this.newest}
    return {figure: "raster", whole, ...counts, times: rows.map(({t}) => t), bits: toBase64(...windows, now), zealots}
  }
}

/** The picture of a network other than the ring. Its shape is handed on once. */
export class PictureSlot {
  /** @type {Run | null} */
  shown = null
  picture = {sites: [0], shape: {}, note: ""}

  /**
   * @param {string} card
   * @param {Run} run
   */
  values(card, run) {
    const isNew = this.shown !== run
    if (isNew) [this.shown, this.picture] = [run, pictureOf(run)]
    const [{sites, shape, note}, {simulation, shown}] = [this.picture, run]
    const isAll = simulation.network.side && sites.length === run.setup.L
    const bits = toBase64(isAll ? simulation.row(shown) : packBits(sites.length, (index) => simulation.opinion(sites[index], shown)))
    const zealots = simulation.zealotOpinions.length ? toBase64(packBits(sites.length, (index) => simulation.flags[sites[index]])) : ""
    return {[`graph:${card}`]: {bits, zealots, ...(isNew ? {shape} : {})}, [`${card}_note`]: note}
  }
}

/**
 * The sites that are drawn, where, and a sentence on them. See voterdash/live/picture.py.
 * @param {Run} run
 */
function pictureOf({kind, declared: {says, sizes}, setup: {L, seed}, simulation: {network, engine}}) {
  if (kind.picture) {
    const remark = kind.seed && kind.seed !== String(seed) ? ` ${fill(says.fixed_graph, kind.seed)}` : ""
    return {...kind.picture, note: kind.picture.note + remark}
  }
  if (network.side) {
    const [side, whole] = [Math.min(network.side, sizes.widest_lattice), Array(kind.dimensions).fill(network.side).join(" × ")]
    const note = side < network.side ? fill(says.corner, side, side, whole) : fill(kind.dimensions > 2 ? says.face : says.whole_grid, whole)
    return {sites: range(side * side).map((index) => Math.floor(index / side) * network.side + (index % side)), shape: {side, wholeSide: network.side}, note}
  }
  const sites = range(L <= sizes.most_nodes ? L : sizes.part)
  const points = sites.map((site) => engine.kernels.place_in_crowd(site, sites.length))
  const [left, top] = [0, 1].map((axis) => Math.min(...points.map((point) => point[axis])))
  const size = Math.max(...points.flatMap(([x, y]) => [x - left, y - top]))
  const links = L <= sizes.most_in_a_circle ? sites.flatMap((site) => range(site).map((other) => [other, site])) : []
  const shape = {sites, links, names: [], arrows: [], degrees: sites.map(() => L - 1), places: points.map(([x, y]) => [(x - left) / size, (y - top) / size])}
  return {sites, shape, note: `${sites.length === L ? "All" : `${sites.length} of`} ${L} voters.${links.length ? "" : ` ${says.no_links}`}`}
}

/** @param {...Uint8Array} pieces */
function toBase64(...pieces) {
  return btoa(pieces.map((bytes) => Reflect.apply(String.fromCharCode, null, bytes)).join(""))
}
