// @ts-check
// A sweep over two parameters, as coloured cells. See voterdash/dashboard/views/sweeps/map.py.
import {toBytes, toFloats} from "voterdash/bits.js"
import {CanvasCard} from "voterdash/canvas.js"
import {shade, shareOf} from "voterdash/experiments/shades.js"
import {format} from "voterdash/values.js"

/** @import {Bar} from "voterdash/experiments/shades.js" */
/** @import {Link} from "voterdash/link.js" */
/** @import {Look} from "voterdash/look.js" */
/** @import {Readout, Row} from "voterdash/readout.js" */
/** @typedef {{label: string, names: string[], ticks: [number, string][]}} MapAxis */
/** @typedef {{across: MapAxis, up: MapAxis, bar: Bar, values: string, errors: string, theory: string, states: string, line: string}} Cells */
/** @typedef {Partial<Cells & {theory_is: string, layer: string, dot: number[] | null, is_filling: boolean}>} Part */
/** @typedef {CanvasRenderingContext2D} Pen */

const [WAITING, TROUBLED] = [0, 2]
const BAR_WIDTH = 14
const TICK = 4
const GAP = 8
const DARK = "#16202e" // marks on the cells keep their colours in both themes, as the cells do
/** @type {Record<string, number[]>} */
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1]}

export class MapCard extends CanvasCard {
  /** @type {Part} */
  part = {}
  /** @type {ReturnType<typeof decode> | null} */
  cells = null
  /** @type {Readout | undefined} main.js gives it one */
  readout
  /** the cells' area, in pixels */
  frame = {left: 0, top: 0, width: 1, height: 1}
  /** the index of the cell under the pointer or chosen with the arrows, or −1 */
  cursor = -1

  /**
   * @param {HTMLElement} card
   * @param {{look: Look, link: Link, root: HTMLElement}} app
   */
  constructor(card, {look, link, root}) {
    super(card)
    this.look = look
    this.link = link
    this.spoken = Object.assign(document.createElement("p"), {className: "unseen", role: "status"})
    card.append(this.spoken)
    const {canvas} = this
    if (["follower", "recording"].includes(root.dataset.role ?? "")) return
    Object.assign(canvas, {tabIndex: 0, role: "application", ariaLabel: "The map. The arrows choose a cell, and Enter runs it live."})
    canvas.addEventListener("pointermove", (event) => this.point(this.indexAt(event.clientX, event.clientY)))
    for (const type of ["pointerleave", "blur"]) canvas.addEventListener(type, () => this.point(-1))
    canvas.addEventListener("blur", () => this.readout?.moveTo(null))
    canvas.addEventListener("click", (event) => this.run(this.indexAt(event.clientX, event.clientY)))
    canvas.addEventListener("keydown", (event) => this.pressed(event))
  }

  /** @param {Part} part */
  receive(part) {
    Object.assign(this.part, part)
    if (part.states) this.cells = decode(/** @type {Cells} */ (this.part))
    if (this.cells && this.cursor >= this.cells.states.length) this.cursor = -1
  }

  /** @param {number} index */
  point(index) {
    if (index === this.cursor) return
    this.cursor = index
    this.draw()
  }

  /** @param {number} index */
  run(index) {
    if (index >= 0) this.link.send("run_point", String(index))
  }

  /** @param {KeyboardEvent} event */
  pressed(event) {
    if (event.key === "Enter") this.run(this.cursor)
    if (!(this.cells && event.key in ARROWS)) return
    event.preventDefault()
    const {columns, rows} = this.cells
    const from = this.cursor < 0 ? (this.part.dot ?? [0, 0]) : [this.cursor % columns, this.cursor / columns]
    const [column, row] = [columns, rows].map((count, axis) => Math.max(0, Math.min(Math.floor(from[axis]) + ARROWS[event.key][axis], count - 1)))
    this.point(row * columns + column)
    const [{left, top}, [x, y]] = [this.canvas.getBoundingClientRect(), this.pixel(column + 0.5, row + 0.5)]
    this.readout?.moveTo({clientX: left + x, clientY: top + y})
    const reading = this.read({x: left + x, y: top + y})
    this.spoken.textContent = reading && [reading.heading, ...reading.rows.map(({label, text}) => `${label} ${text}`)].join(", ")
  }

  /**
   * A place in cells from the lower left corner, in pixels.
   * @param {number} across
   * @param {number} up
   */
  pixel(across, up) {
    const [{left, top, width, height}, {columns = 1, rows = 1}] = [this.frame, this.cells ?? {}]
    return [left + (across / columns) * width, top + (1 - up / rows) * height]
  }

  /**
   * The cell at a place on the screen, or −1.
   * @param {number} x
   * @param {number} y
   */
  indexAt(x, y) {
    const [box, {left, top, width, height}] = [this.canvas.getBoundingClientRect(), this.frame]
    const [across, up] = [(x - box.left - left) / width, 1 - (y - box.top - top) / height]
    if (!this.cells || Math.min(across, up) < 0 || Math.max(across, up) >= 1) return -1
    return Math.floor(up * this.cells.rows) * this.cells.columns + Math.floor(across * this.cells.columns)
  }

  /** @param {{x: number, y: number}} pointer */
  read({x, y}) {
    const index = this.indexAt(x, y)
    if (index < 0 || !this.cells) return null
    const {across, up, bar, columns, values, errors, theory, states} = this.cells
    /** @type {(label: string, value: number, text: string) => Row} */
    const row = (label, value, text) => ({label, text, style: "solid", color: Number.isFinite(value) ? shade(shareOf(bar, value)) : "line"})
    const measured = format(values[index]) + (errors[index] ? ` ± ${format(errors[index], 2)}` : "")
    const rows = [row("runs", values[index], ["not yet", measured, "has a problem"][states[index]])]
    if (Number.isFinite(theory[index])) rows.push(row("theory", theory[index], format(theory[index])))
    return {heading: `${across.names[index % columns]}, ${up.names[Math.floor(index / columns)]}`, rows, hint: rows[1] && this.part.theory_is}
  }

  /**
   * @param {Pen} pen
   * @param {number} width
   * @param {number} height
   */
  drawOn(pen, width, height) {
    const {cells, look} = this
    if (!cells || Math.min(width, height) < 80) return
    Object.assign(pen, {font: `${look.font.size} ${look.font.family}`, textBaseline: "middle"})
    const line = 1.4 * Number.parseFloat(look.font.size)
    const [left, right] = [cells.up.ticks, cells.bar.ticks].map((ticks) => Math.ceil(line + GAP + TICK + Math.max(...ticks.map(([, text]) => pen.measureText(text).width))))
    this.frame = {left, top: GAP, width: width - left - right - BAR_WIDTH - GAP, height: Math.floor(height - GAP - TICK - 2 * line)}
    this.drawCells(pen, cells)
    this.drawAxes(pen, cells, line, width)
    this.drawLine(pen, cells.line)
    this.drawCursor(pen, cells.columns)
    this.drawDot(pen, cells)
  }

  /**
   * What stands in for a cell's runs until they arrive: its theory, or else the nearest coarser cell that has run.
   * @param {NonNullable<MapCard["cells"]>} cells
   * @param {number} index
   */
  standIn({columns, rows, values, theory, states}, index) {
    if (Number.isFinite(theory[index]) || !this.part.is_filling) return theory[index]
    const [column, row] = [index % columns, Math.floor(index / columns)]
    for (let stride = 2; stride < 2 * Math.max(columns, rows); stride *= 2) {
      const coarser = (row - (row % stride)) * columns + column - (column % stride)
      if (states[coarser] !== WAITING) return values[coarser]
    }
    return NaN
  }

  /**
   * @param {Pen} pen
   * @param {NonNullable<MapCard["cells"]>} cells
   */
  drawCells(pen, cells) {
    const {columns, bar, values, theory, states} = cells
    const {left, top, width, height} = this.frame
    const showsTheory = this.part.layer === "theory"
    pen.fillStyle = this.look.color("grid")
    pen.fillRect(left, top, width, height)
    Object.assign(pen, {strokeStyle: this.look.color("muted"), lineWidth: 1.2 * this.look.weight})
    states.forEach((state, index) => {
      const waits = !showsTheory && state === WAITING
      const value = showsTheory ? theory[index] : waits ? this.standIn(cells, index) : values[index]
      const [x, y, across, down] = this.boxOf(index, columns)
      if (Number.isFinite(value)) {
        const share = shareOf(bar, value)
        pen.fillStyle = shade(share)
        pen.fillRect(x, y, across, down)
        pen.fillStyle = share > 0.6 ? DARK : "white"
        if (waits) pen.fillRect(Math.round(x + across / 2) - 1, Math.round(y + down / 2) - 1, 2, 2)
      } else if (!showsTheory && state === TROUBLED) {
        const arm = Math.min(5, across / 4, down / 4)
        pen.beginPath()
        for (const side of [-arm, arm]) {
          pen.moveTo(x + across / 2 - arm, y + down / 2 - side)
          pen.lineTo(x + across / 2 + arm, y + down / 2 + side)
        }
        pen.stroke()
      }
    })
  }

  /**
   * A cell's corner and size in whole pixels, so that no seam shows between cells.
   * @param {number} index
   * @param {number} columns
   * @returns {[number, number, number, number]}
   */
  boxOf(index, columns) {
    const [column, row] = [index % columns, Math.floor(index / columns)]
    const [left, top, right, bottom] = [...this.pixel(column, row + 1), ...this.pixel(column + 1, row)].map(Math.round)
    return [left, top, right - left, bottom - top]
  }

  /**
   * The two axes and the colour bar. A tick whose text would touch the one before goes without it.
   * @param {Pen} pen
   * @param {NonNullable<MapCard["cells"]>} cells
   * @param {number} line the height of a line of text
   * @param {number} fullWidth
   */
  drawAxes(pen, {across, up, bar}, line, fullWidth) {
    const {left, top, width, height} = this.frame
    const [bottom, barLeft] = [top + height, left + width + GAP]
    const gradient = pen.createLinearGradient(0, bottom, 0, top)
    for (let step = 0; step <= 16; step++) gradient.addColorStop(step / 16, shade(step / 16))
    pen.fillStyle = gradient
    pen.fillRect(barLeft, top, BAR_WIDTH, height)

    Object.assign(pen, {fillStyle: this.look.color("muted"), textAlign: "center"})
    let taken = -Infinity
    for (const [place, text] of across.ticks) {
      const [[x], reach] = [this.pixel(place, 0), pen.measureText(text).width / 2 + 3]
      pen.fillRect(Math.floor(x), bottom, 1, TICK)
      if (x - reach < taken) continue
      pen.fillText(text, x, bottom + TICK + line / 2)
      taken = x + reach
    }
    pen.fillText(across.label, left + width / 2, bottom + TICK + 1.5 * line)

    const sides = [
      {ticks: up.ticks.map(([place, text]) => ({y: this.pixel(0, place)[1], text})), edge: left, outwards: -1, label: up.label, labelAt: line / 2},
      {ticks: bar.ticks.map(([value, text]) => ({y: bottom - shareOf(bar, value) * height, text})), edge: barLeft + BAR_WIDTH, outwards: 1, label: bar.label, labelAt: fullWidth - line / 2},
    ]
    for (const {ticks, edge, outwards, label, labelAt} of sides) {
      pen.textAlign = outwards > 0 ? "left" : "right"
      taken = Infinity
      for (const {y, text} of ticks) {
        pen.fillRect(edge, Math.min(Math.floor(y), bottom - 1), outwards * TICK, 1)
        if (y + 0.8 * line > taken) continue
        pen.fillText(text, edge + outwards * (TICK + 3), y)
        taken = y
      }
      pen.save()
      pen.textAlign = "center"
      pen.translate(labelAt, top + height / 2)
      pen.rotate(-Math.PI / 2)
      pen.fillText(label.replace("n_A", "disagreement"), 0, 0, height)
      pen.restore()
    }
  }

  /**
   * @param {Pen} pen
   * @param {Float32Array} places across and up in turn, with NaN at a gap
   */
  drawLine(pen, places) {
    const {left, top, width, height} = this.frame
    pen.save()
    pen.beginPath()
    pen.rect(left, top, width, height)
    pen.clip()
    pen.beginPath()
    for (let at = 0; at < places.length; at += 2) {
      const [x, y] = this.pixel(places[at], places[at + 1])
      pen[Number.isFinite(places[at - 2]) ? "lineTo" : "moveTo"](x, y)
    }
    Object.assign(pen, {strokeStyle: "white", lineWidth: 4.5 * this.look.weight, lineJoin: "round", lineCap: "round"})
    pen.stroke()
    Object.assign(pen, {strokeStyle: this.look.color("critical"), lineWidth: 2.5 * this.look.weight, lineCap: "butt"})
    pen.setLineDash([8, 4])
    pen.stroke()
    pen.restore()
  }

  /**
   * @param {Pen} pen
   * @param {number} columns
   */
  drawCursor(pen, columns) {
    for (const [strokeStyle, lineWidth] of this.cursor < 0 ? [] : [[DARK, 4], ["white", 2]]) {
      Object.assign(pen, {strokeStyle, lineWidth})
      pen.strokeRect(...this.boxOf(this.cursor, columns))
    }
  }

  /**
   * The live run's set-up. Beyond the map it is a ring on the nearest edge.
   * @param {Pen} pen
   * @param {{columns: number, rows: number}} cells
   */
  drawDot(pen, {columns, rows}) {
    const {dot} = this.part
    if (!dot) return
    const inside = [columns, rows].map((count, axis) => Math.max(0, Math.min(dot[axis], count)))
    const [x, y] = this.pixel(inside[0], inside[1])
    const radius = 4 + 2.5 * this.look.weight
    pen.beginPath()
    pen.arc(x, y, radius, 0, 2 * Math.PI)
    Object.assign(pen, {fillStyle: "white", strokeStyle: "white", lineWidth: 5})
    pen.stroke()
    if (inside.every((place, axis) => place === dot[axis])) pen.fill()
    Object.assign(pen, {strokeStyle: DARK, lineWidth: 2.5})
    pen.stroke()
  }
}

/** @param {Cells} cells */
function decode({across, up, bar, values, errors, theory, states, line}) {
  const sizes = {columns: across.names.length, rows: up.names.length}
  return {across, up, bar, ...sizes, values: toFloats(values), errors: toFloats(errors), theory: toFloats(theory), states: toBytes(states), line: toFloats(line)}
}
