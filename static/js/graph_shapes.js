// @ts-check
// The two shapes of graph.js. An index counts the voters that are drawn, and a site all voters.
import {toCss} from "voterdash/colors.js"

/** @import {Look} from "voterdash/look.js" */
/** @typedef {{side: number, wholeSide: number}} LatticeShape */
/** @typedef {{sites: number[], names: string[], degrees: number[], places: number[][], links: number[][], arrows: number[][]}} NodesShape */
/** @typedef {{x: number, y: number, radius: number}} Spot */

const MARGIN = 8
const LARGEST_RADIUS = 28
const MOST_STRETCH = 1.7 // of a layout, to fill its card
const REACH = 10 // how far beside a node the pointer may be
const SEPARATING_PASSES = 8
const MOST_SEPARATED = 200
const MOST_NAMED = 80 // nodes of a network whose names are written in the picture
const LONGEST_LABEL = 16

export class Lattice {
  left = 0
  top = 0
  cell = 1
  image = document.createElement("canvas")

  /** @param {LatticeShape} shape */
  constructor({side, wholeSide}) {
    this.side = this.image.width = this.image.height = side
    this.wholeSide = wholeSide
    this.count = side * side
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  fit(width, height) {
    const size = Math.min(width, height) - MARGIN
    Object.assign(this, {cell: size / this.side, left: Math.round((width - size) / 2), top: Math.round((height - size) / 2)})
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Look} _look
   * @param {Uint32Array} pixels
   */
  draw(pen, _look, pixels) {
    const {side, cell} = this
    this.image.getContext("2d")?.putImageData(new ImageData(new Uint8ClampedArray(pixels.slice().buffer), side), 0, 0)
    pen.imageSmoothingEnabled = false
    pen.drawImage(this.image, this.left, this.top, side * cell, side * cell)
  }

  /** @param {number} index */
  spot(index) {
    const {side, cell, left, top} = this
    return {x: left + ((index % side) + 0.5) * cell, y: top + (Math.floor(index / side) + 0.5) * cell, radius: cell / 2}
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  indexAt(x, y) {
    return this.index(Math.floor((y - this.top) / this.cell), Math.floor((x - this.left) / this.cell))
  }

  /** @param {number} site */
  indexOf(site) {
    return this.index(Math.floor(site / this.wholeSide), site % this.wholeSide)
  }

  /**
   * @param {number} row
   * @param {number} column
   */
  index(row, column) {
    return Math.min(row, column) >= 0 && Math.max(row, column) < this.side ? row * this.side + column : -1
  }

  /** @param {number} index */
  site(index) {
    return Math.floor(index / this.side) * this.wholeSide + (index % this.side)
  }

  /** @param {number} index */
  describe(index) {
    return `site ${this.site(index)}: row ${Math.floor(index / this.side)}, column ${index % this.side}`
  }

  /** @param {number} site */
  nameOf(site) {
    return `site ${site}`
  }
}

export class Nodes {
  /** @type {Spot[]} */
  spots = []
  fitted = ""
  width = 0
  height = 0
  /** @type {Float32Array | null} */
  influence = null
  /** @type {number[]} */
  largestFirst = []
  links = document.createElement("canvas") // they never change, and take longer to draw than the nodes
  linksDrawn = ""

  /** @param {NodesShape} shape */
  constructor(shape) {
    this.shape = shape
    this.count = shape.sites.length
  }

  /**
   * A node's area is in proportion to its degree, or its influence. Only the smallest are enlarged, to stay visible.
   * @param {number} width
   * @param {number} height
   * @param {Float32Array | null} influence
   */
  fit(width, height, influence) {
    if (this.fitted === `${width} ${height}` && this.influence === influence) return
    Object.assign(this, {fitted: `${width} ${height}`, width, height, influence, linksDrawn: ""})
    const {places, degrees} = this.shape
    const areas = influence?.length === this.count && influence.some(Boolean) ? [...influence] : degrees
    this.largestFirst = [...areas.keys()].sort((a, b) => areas[b] - areas[a])
    const spans = [0, 1].map((axis) => Math.max(0.01, ...places.map((place) => place[axis])))
    const largest = Math.min(LARGEST_RADIUS, Math.min(width, height) / 13)
    const fits = [width, height].map((room, axis) => (room - 2 * (largest + MARGIN / 2)) / spans[axis])
    const isRound = Math.min(...degrees) >= degrees.length - 1
    const scales = fits.map((fit) => Math.min(fit, (isRound ? 1 : MOST_STRETCH) * Math.min(...fits)))
    const area = Math.max(scales[0] * spans[0] * scales[1] * spans[1], 0.2 * width * height)
    const total = areas.reduce((sum, each) => sum + each)
    const unit = Math.min(
      (isRound ? 0.38 : 0.22) * Math.sqrt(area / total), // all of them leave room for the links
      largest / Math.sqrt(total / degrees.length) / 1.9, // a typical one stays small
      largest / Math.sqrt(areas[this.largestFirst[0]]),
    )
    const smallest = areas === degrees ? 1.6 : Math.max(1.6, Math.min(3, largest / Math.sqrt(this.count)))
    this.spots = places.map(([x, y], index) => ({
      x: width / 2 + (x - spans[0] / 2) * scales[0],
      y: height / 2 + (y - spans[1] / 2) * scales[1],
      radius: Math.max(smallest, unit * Math.sqrt(areas[index])),
    }))
    for (let pass = 0; pass < SEPARATING_PASSES && !isRound; pass++) this.separate(width, height)
  }

  /**
   * Hubs gather in the middle. This nudges apart the nodes that they cover.
   * @param {number} width
   * @param {number} height
   */
  separate(width, height) {
    for (const hub of this.largestFirst.slice(0, MOST_SEPARATED).map((index) => this.spots[index])) {
      for (const other of this.spots) {
        const [dx, dy] = [other.x - hub.x, other.y - hub.y]
        const distance = Math.sqrt(dx * dx + dy * dy)
        const push = (hub.radius + other.radius + 1.5 - distance) / distance / 2
        if (!(distance && push > 0)) continue
        Object.assign(other, {x: other.x + push * dx, y: other.y + push * dy})
        Object.assign(hub, {x: hub.x - push * dx, y: hub.y - push * dy})
      }
    }
    for (const spot of this.spots) {
      spot.x = Math.max(spot.radius, Math.min(spot.x, width - spot.radius))
      spot.y = Math.max(spot.radius, Math.min(spot.y, height - spot.radius))
    }
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Look} look
   * @param {Uint32Array} pixels
   */
  draw(pen, look, pixels) {
    this.drawLinks(pen, look)
    Object.assign(pen, {strokeStyle: look.color("card"), lineWidth: 1})
    for (const index of this.largestFirst) {
      const {x, y, radius} = this.spots[index]
      pen.fillStyle = toCss(pixels[index])
      pen.beginPath()
      pen.arc(x, y, radius, 0, 2 * Math.PI)
      pen.fill()
      if (radius > 4) pen.stroke()
    }
    if (this.count <= MOST_NAMED) this.drawNames(pen, look)
  }

  /**
   * Each name goes below its node, or else to a side of it. One that would cover another is left to the pointer.
   * @param {CanvasRenderingContext2D} pen
   * @param {Look} look
   */
  drawNames(pen, look) {
    const size = 0.9 * Number.parseFloat(look.font.size)
    Object.assign(pen, {font: `${size}px ${look.font.family}`, textAlign: "center", textBaseline: "middle", lineJoin: "round"})
    Object.assign(pen, {fillStyle: look.color("ink"), strokeStyle: look.color("card"), lineWidth: 3})
    /** @type {{x: number, y: number, reach: number}[]} */
    const taken = []
    for (const index of this.shape.names.length ? this.largestFirst : []) {
      const [{x, y, radius}, name] = [this.spots[index], [...this.shape.names[index]]]
      const text = name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1).join("")}…` : name.join("")
      const reach = pen.measureText(text).width / 2 + 1
      const [aside, below] = [radius + reach, radius + 0.55 * size]
      const place = [[0, below], [aside, 0], [-aside, 0], [0, -below]]
        .map(([dx, dy]) => ({x: Math.max(reach, Math.min(x + dx, this.width - reach)), y: y + dy, reach}))
        .filter((each) => size / 2 <= each.y && each.y <= this.height - size / 2)
        .find((each) => taken.every((other) => Math.abs(other.y - each.y) >= size || Math.abs(other.x - each.x) >= reach + other.reach))
      if (!place) continue
      taken.push(place)
      pen.strokeText(text, place.x, place.y)
      pen.fillText(text, place.x, place.y)
    }
    pen.textBaseline = "alphabetic"
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Look} look
   */
  drawLinks(pen, look) {
    const [{width, height}, {links}, transform] = [pen.canvas, this.shape, pen.getTransform()]
    const style = {strokeStyle: look.color("muted"), lineWidth: 0.8 * look.weight, globalAlpha: Math.min(0.6, 10 / Math.sqrt(links.length))}
    const wanted = JSON.stringify([width, height, this.fitted, style])
    if (this.linksDrawn !== wanted) {
      this.linksDrawn = wanted
      const own = /** @type {CanvasRenderingContext2D} */ (Object.assign(this.links, {width, height}).getContext("2d"))
      Object.assign(own, style, {fillStyle: style.strokeStyle}).scale(transform.a, transform.d)
      for (const [from, to] of links) {
        own.beginPath()
        own.moveTo(this.spots[from].x, this.spots[from].y)
        own.lineTo(this.spots[to].x, this.spots[to].y)
        own.stroke()
      }
      own.globalAlpha = Math.min(1, 2 * style.globalAlpha)
      for (const [from, to] of this.shape.arrows) drawArrowhead(own, this.spots[from], this.spots[to], look.weight)
    }
    pen.drawImage(this.links, 0, 0, width / transform.a, height / transform.d)
  }

  /** @param {number} index */
  spot(index) {
    return this.spots[index]
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  indexAt(x, y) {
    const gaps = this.spots.map((spot) => Math.max(0, Math.hypot(spot.x - x, spot.y - y) - spot.radius))
    const nearest = Math.min(...gaps)
    return nearest > REACH ? -1 : (this.largestFirst.filter((index) => gaps[index] === nearest).at(-1) ?? -1)
  }

  /** @param {number} site */
  indexOf(site) {
    return this.shape.sites.indexOf(site)
  }

  /** @param {number} index */
  site(index) {
    return this.shape.sites[index]
  }

  /** @param {number} index */
  describe(index) {
    const degree = this.shape.degrees[index]
    return `${this.nameOf(this.site(index))} · ${degree} link${degree > 1 ? "s" : ""}`
  }

  /** @param {number} site */
  nameOf(site) {
    const {names} = this.shape
    const name = names.length ? (names[this.indexOf(site)] ?? `site ${site}`) : String(site)
    return /^\d+$/.test(name) ? `voter ${name}` : name
  }
}

/**
 * Its tip touches the node that it points to.
 * @param {CanvasRenderingContext2D} pen
 * @param {Spot} from
 * @param {Spot} to
 * @param {number} weight
 */
function drawArrowhead(pen, from, to, weight) {
  const back = Math.atan2(from.y - to.y, from.x - to.x)
  const size = Math.min(6 + 3 * weight, Math.max(4, (Math.hypot(from.x - to.x, from.y - to.y) - from.radius - to.radius) / 2))
  const [x, y] = [to.x + to.radius * Math.cos(back), to.y + to.radius * Math.sin(back)]
  pen.beginPath()
  pen.moveTo(x, y)
  for (const side of [-0.36, 0.36]) pen.lineTo(x + size * Math.cos(back + side), y + size * Math.sin(back + side))
  pen.fill()
}
