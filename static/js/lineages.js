// @ts-check
// Choosing cells of a raster, and drawing their lineages. See voterdash/dashboard/views/pictures/lineages.py.
import {attachClick} from "voterdash/exploring.js"

/** @import {Link} from "voterdash/link.js" */
/** @typedef {{rows: number[], sites: number[], far: number[]}} Path */
/** @typedef {{site: number, index: number}} Cell `index` counts the rows on show, and beyond them is the present */

// Black and white stand out from the voters' colours in either theme.
const INKS = [["#10151c", "#ffffff"], ["#ffffff", "#10151c"]]
/** @type {Record<string, number[]>} */
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}
const LONG_STEP = 10
const MANY_JUMPS = 15 // more are drawn faintly, or they would hide the walk
const FADED = 0.6 // the raster, behind lineages

export class Lineages {
  /** @type {Cell | null} where the keyboard is */
  cursor = null
  isEmpty = true

  /**
   * @param {any} raster a RasterCard
   * @param {Link} link
   */
  constructor(raster, link) {
    this.raster = raster
    this.link = link
    if (!link.canTrace) return
    const surface = /** @type {HTMLElement} */ (raster.card.querySelector(".plot"))
    surface.tabIndex = 0
    surface.setAttribute("role", "application")
    surface.setAttribute("aria-label", "Raster. The arrow keys choose a cell, Enter traces its opinion back in time, and Delete clears that.")
    attachClick(surface, () => raster.zoomed, (pointer) => {
      const cell = !surface.querySelector(".brush")?.clientWidth && raster.cellAt(pointer)
      return cell ? this.tracing(cell) : null
    })
    surface.addEventListener("keydown", (event) => this.pressed(event))
    for (const type of ["blur", "pointerdown"]) surface.addEventListener(type, () => this.cursor && this.moveCursor(null))
  }

  /**
   * The rows may move on before it is called.
   * @param {Cell} cell
   */
  tracing({site, index}) {
    const t = this.raster.times[index] ?? null
    return () => this.link.send("trace", this.raster.run, site, t)
  }

  /** @param {KeyboardEvent} event */
  pressed(event) {
    const {raster} = this
    if (!(raster.now && raster.figure) || event.altKey || event.ctrlKey || event.metaKey) return
    const {start, end} = raster.figure.x_range
    const cell = this.cursor ?? {site: Math.floor((start + end) / 2), index: raster.rows.length}
    if (event.key in ARROWS) {
      const [across, down] = ARROWS[event.key].map((step) => step * (event.shiftKey ? LONG_STEP : 1))
      const site = Math.max(Math.floor(start), Math.min(cell.site + across, Math.ceil(end) - 1))
      this.moveCursor({site, index: Math.max(0, Math.min(cell.index + down, raster.rows.length))})
    } else if (event.key === "Enter") {
      this.moveCursor(cell)
      this.tracing(cell)()
    } else if (event.key === "Delete" || event.key === "Backspace") this.link.send("clear_trace")
    else return
    event.preventDefault()
  }

  /** @param {Cell | null} cell */
  moveCursor(cell) {
    const {raster} = this
    this.cursor = cell
    this.draw()
    const rulers = cell && raster.plots.rulers(raster.figure)
    raster.readout.moveTo(cell && rulers && {clientX: rulers.x.pixel(cell.site + 0.5), clientY: rulers.y.pixel(this.cursorHeight(cell))})
  }

  /** @param {Cell} cell */
  cursorHeight({index}) {
    const {raster} = this
    return raster.heightOf(raster.part.newest - raster.rows.length + 1 + index)
  }

  draw() {
    const {raster, cursor} = this
    /** @type {{lineages?: Path[], meeting?: number[] | null}} */
    const {lineages = [], meeting} = raster.now ? raster.part : {}
    const wasEmpty = this.isEmpty
    this.isEmpty = !(lineages.length || cursor)
    if (wasEmpty && this.isEmpty) return
    if (wasEmpty && lineages[0]?.sites.length) this.bringIntoView(lineages[0].sites[0])
    /** @type {Record<string, any[]>[]} */
    const [lines, marks] = [{xs: [], ys: [], color: [], width: [], dash: []}, {x: [], y: [], marker: [], size: [], fill: [], edge: []}]
    const {weight} = raster.look
    /** @type {(site: number, y: number, marker: string, size: number, inks: string[]) => void} */
    const mark = (site, y, marker, size, [fill, edge]) => append(marks, {x: site + 0.5, y, marker, size: size * Math.sqrt(weight), fill, edge})
    const drawn = lineages.map((path) => this.strokesOf(path))
    drawn.forEach(({jumps}, index) => {
      const [opacity, halo] = lineages[index].far.length > MANY_JUMPS ? ["90", "28"] : ["ff", "70"]
      append(lines, {...jumps, color: INKS[index][1] + halo, width: 2.4 * weight, dash: "solid"})
      append(lines, {...jumps, color: INKS[index][0] + opacity, width: 1.1 * weight, dash: "dotted"})
    })
    drawn.forEach(({walk}, index) => {
      for (const [ink, width] of [[1, 4], [0, 2]]) append(lines, {...walk, color: INKS[index][ink], width: width * weight, dash: "solid"})
      const {sites, rows} = lineages[index]
      if (sites.length) mark(sites[0], raster.heightOf(rows[0]), "circle", 10, INKS[index])
    })
    if (meeting) mark(meeting[0], raster.heightOf(meeting[1]), "star", 22, INKS[1])
    if (cursor) mark(cursor.site, this.cursorHeight(cursor), "plus", 16, INKS[0])
    const [image, , lineLayer, markLayer] = raster.figure.renderers
    image.glyph.global_alpha = lineages.length ? FADED : 1
    lineLayer.data_source.data = lines
    markLayer.data_source.data = marks
  }

  /**
   * A link may name a cell beyond the window.
   * @param {number} site
   */
  bringIntoView(site) {
    const {start, end} = this.raster.figure.x_range
    if (site + 1 < start || site > end) this.raster.show(site - (end - start) / 2, end - start)
  }

  /**
   * Its steps between neighbours, and its jumps along shortcuts. NaN breaks a line.
   * @param {Path} path
   */
  strokesOf({rows, sites, far}) {
    const {L, first, count} = this.raster.part
    /** @type {{xs: number[], ys: number[]}[]} */
    const [walk, jumps] = [{xs: [], ys: []}, {xs: [], ys: []}]
    const isJump = new Set(far)
    const xs = sites.map((site) => Math.max(first - count, Math.min(site + 0.5, first + 2 * count))) // long dashes are slow
    const ys = rows.map((row) => this.raster.heightOf(row))
    xs.forEach((x, i) => {
      if (isJump.has(i) || Math.abs(sites[i] - sites[i - 1]) > L / 2) {
        const y = (ys[i - 1] + ys[i]) / 2
        walk.xs.push(xs[i - 1], NaN, x)
        walk.ys.push(y, NaN, y)
        if (isJump.has(i)) jumps.xs.push(xs[i - 1], x, NaN)
        if (isJump.has(i)) jumps.ys.push(y, y, NaN)
      }
      append(walk, {xs: x, ys: ys[i]})
    })
    return {walk, jumps}
  }
}

/**
 * @param {Record<string, any[]>} columns
 * @param {Record<string, any>} row
 */
function append(columns, row) {
  for (const name in row) columns[name].push(row[name])
}
