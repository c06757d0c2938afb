// @ts-check
// A network other than the ring, on a canvas of its own. See voterdash/dashboard/views/pictures/graph.py.
import {bitAt, toBytes} from "voterdash/bits.js"
import {CanvasCard} from "voterdash/canvas.js"
import {Colors, Influence} from "voterdash/colors.js"
import {Lattice, Nodes} from "voterdash/graph_shapes.js"

/** @import {ColorsPart} from "voterdash/colors.js" */
/** @import {Look} from "voterdash/look.js" */
/** @import {Link} from "voterdash/link.js" */
/** @import {LatticeShape, NodesShape} from "voterdash/graph_shapes.js" */
/** @typedef {{shape?: LatticeShape | NodesShape | null, bits?: string, colors?: ColorsPart | null, zealots?: string, copy?: number[] | null}} Part */

export class GraphCard extends CanvasCard {
  /** @type {Lattice | Nodes | null} */
  shape = null
  colors = new Colors({}, 0, undefined)
  influence = new Influence()
  /** @type {number[][]} the upper left corner of each layer's picture */
  corners = []
  zealots = new Uint8Array()
  /** @type {number[]} the voter that was just updated, and the one that it copied */
  copy = []

  /**
   * @param {HTMLElement} card
   * @param {{look: Look, link: Link, values: Record<string, any>}} app
   */
  constructor(card, {look, link, values}) {
    super(card)
    this.look = look
    this.values = values
    this.name = card.dataset.card ?? ""

    const run = card.dataset.card === "graph" ? 0 : 1
    const brush = /** @type {HTMLElement} */ (card.querySelector(".brush"))
    let last = -1
    /** @param {PointerEvent} event */
    const touch = (event) => {
      const index = this.indexAt(event.clientX, event.clientY)
      if (index < 0 || index === last || !this.shape) return
      last = index
      const site = this.shape.site(index)
      link.offer(`touch ${run}`, () => ["touch", run, site])
    }
    brush.addEventListener("pointerdown", (event) => {
      last = -1
      if (!values.brush.startsWith("zealot")) brush.setPointerCapture(event.pointerId) // zealots come one by one
      else brush.releasePointerCapture(event.pointerId)
      touch(event)
    })
    brush.addEventListener("pointermove", (event) => brush.hasPointerCapture(event.pointerId) && touch(event))
  }

  /** @param {Part} part */
  receive(part) {
    const {shape, zealots = "", copy} = part
    if (shape !== undefined) this.shape = shape && ("side" in shape ? new Lattice(shape) : new Nodes(shape))
    this.colors = new Colors(part, this.shape?.count ?? 0, this.values.origin_palette)
    this.influence.update(this.values, this.name)
    this.zealots = toBytes(zealots)
    this.copy = copy ?? []
  }

  /**
   * Which of the drawn voters is at a place on the screen, or −1.
   * @param {number} x
   * @param {number} y
   */
  indexAt(x, y) {
    const {left, top} = this.canvas.getBoundingClientRect()
    return Math.max(-1, ...this.corners.map((corner) => this.shape?.indexAt(x - left - corner[0], y - top - corner[1]) ?? -1))
  }

  /** @param {{x: number, y: number}} pointer */
  read({x, y}) {
    const index = this.indexAt(x, y)
    const {shape} = this
    if (index < 0 || !shape) return null
    const [row, ...others] = this.colors.rows(index, this.look, (site) => shape.nameOf(site))
    const opinion = bitAt(this.zealots, index) ? {...row, label: "zealot for"} : row
    return {heading: shape.describe(index), rows: [opinion, ...others, ...this.influence.rows(index)]}
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {number} width
   * @param {number} height
   */
  drawOn(pen, width, height) {
    const {shape, look} = this
    if (!shape || Math.min(width, height) < 40) return
    const layers = this.colors.layers(look)
    const heading = layers[0].caption ? 1.6 * Number.parseFloat(look.font.size) : 0
    const columns = bestColumns(layers.length, width, height)
    const size = [Math.floor(width / columns), Math.floor(height / Math.ceil(layers.length / columns))]
    this.corners = layers.map((_, index) => [(index % columns) * size[0], Math.floor(index / columns) * size[1] + heading].map(Math.round))
    shape.fit(size[0], size[1] - heading, this.influence.sizes ? this.influence.shares : null)
    layers.forEach(({caption, pixels}, index) => {
      pen.save()
      pen.translate(this.corners[index][0], this.corners[index][1])
      shape.draw(pen, look, pixels)
      this.drawZealots(pen, shape)
      this.drawCopy(pen, shape)
      Object.assign(pen, {font: `600 ${look.font.size} ${look.font.family}`, fillStyle: look.color("ink"), textAlign: "center"})
      pen.fillText(caption, size[0] / 2, -0.2 * heading, size[0])
      pen.restore()
    })
  }

  /**
   * A triangle points at each, as on the ring.
   * @param {CanvasRenderingContext2D} pen
   * @param {Lattice | Nodes} shape
   */
  drawZealots(pen, shape) {
    const size = 4 + 2 * this.look.weight
    pen.beginPath()
    for (let index = 0; index < 8 * this.zealots.length; index++) {
      if (!bitAt(this.zealots, index)) continue
      const {x, y, radius} = shape.spot(index)
      const tip = y - 0.4 * radius
      pen.moveTo(x, tip)
      for (const side of [-1, 1]) pen.lineTo(x + side * size, tip - 1.8 * size)
      pen.closePath()
    }
    Object.assign(pen, {fillStyle: this.look.color("ink"), strokeStyle: this.look.color("card"), lineWidth: 2})
    pen.stroke()
    pen.fill()
  }

  /**
   * A circle round the voter that was updated, and a line to the one that it copied.
   * @param {CanvasRenderingContext2D} pen
   * @param {Lattice | Nodes} shape
   */
  drawCopy(pen, shape) {
    const [site = -1, source = -1] = this.copy.map((each) => shape.indexOf(each))
    if (site < 0) return
    const {x, y, radius} = shape.spot(site)
    const from = shape.spot(source < 0 ? site : source)
    const heading = Math.atan2(from.y - y, from.x - x)
    pen.beginPath()
    pen.arc(x, y, radius + 2, heading, heading + 2 * Math.PI)
    if (source >= 0 && source !== site) pen.lineTo(from.x, from.y)
    Object.assign(pen, {strokeStyle: this.look.color("ink"), lineWidth: 2.5 * this.look.weight})
    pen.stroke()
  }
}

/**
 * How many pictures to put side by side, so that each is as large as it can be.
 * @param {number} count
 * @param {number} width
 * @param {number} height
 */
function bestColumns(count, width, height) {
  const sizes = Array.from({length: count}, (_, index) => Math.min(width / (index + 1), (1.3 * height) / Math.ceil(count / (index + 1))))
  return sizes.indexOf(Math.max(...sizes)) + 1
}
