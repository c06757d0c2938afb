// The ring of voters on a canvas of its own. Site 0 is at the top, and numbers rise clockwise.
import {bitAt, toBytes} from "voterdash/bits.js"
import {attachBrush} from "voterdash/brush.js"
import {CanvasCard} from "voterdash/canvas.js"
import {Colors, Influence, toCss} from "voterdash/colors.js"

const TURN = 2 * Math.PI
const GAP = TURN / 10 // stands for the rest, when only a part of the ring is drawn
const MOST_DOTS = 160

export class RingCard extends CanvasCard {
  constructor(card, {look, link, values}) {
    super(card)
    Object.assign(this, {look, values, ring: {}, influence: new Influence()})
    attachBrush(card.querySelector(".brush"), link, 0, () => this.ring, (event) => this.siteAt(event))
  }

  receive(ring) {
    this.ring = ring
    this.colors = new Colors(ring, ring.count, this.values.origin_palette)
    this.influence.update(this.values, "ring")
  }

  get gap() {
    return this.ring.count < this.ring.L ? GAP : 0
  }

  /** The angle of a site's middle. Sites out of view lie in the gap. */
  angle(site) {
    const {first, count, L} = this.ring
    const offset = (site - first + L) % L
    const along = offset < count ? ((offset + 0.5) / count) * (TURN - this.gap) : TURN - this.gap * (1 - (offset - count) / (L - count))
    return along + this.gap / 2 - TURN / 4
  }

  siteAt(event) {
    if (!this.ring.count) return null
    const box = this.canvas.getBoundingClientRect()
    const [x, y] = [event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2]
    const along = ((Math.atan2(y, x) + 1.25 * TURN) % TURN) - this.gap / 2
    const offset = Math.floor((along / (TURN - this.gap)) * this.ring.count)
    return offset >= 0 && offset < this.ring.count && Math.hypot(x, y) > this.radius / 2 ? this.ring.first + offset : null
  }

  read({x, y}) {
    const site = this.siteAt({clientX: x, clientY: y})
    if (site === null) return null
    const index = site - this.ring.first
    return {heading: `site ${site}`, rows: [...this.colors.rows(index, this.look), ...this.influence.rows(index)]}
  }

  drawOn(pen, width, height) {
    const {ring} = this
    this.pen = pen
    pen.translate(width / 2, height / 2)
    this.radius = Math.min(width, height) / 2 - 40
    if (!ring.count || this.radius < 20) return
    this.dot = ring.count <= MOST_DOTS ? Math.min(12, (0.4 * TURN * this.radius) / ring.count) : 10

    this.stroke("muted", 0.9, 0.55, () => ring.chords.forEach(([from, to]) => this.chord(from, to)))
    if (ring.count <= MOST_DOTS) this.drawLinks()
    const layers = this.colors.layers(this.look)
    const sizes = this.sizes()
    layers.forEach(({pixels}, index) => {
      const radius = this.radius - index * (2 * this.dot + 4)
      if (ring.count <= MOST_DOTS) this.drawDots(pixels, radius, sizes)
      else this.drawBand(pixels, radius, sizes)
    })
    this.drawCaptions(layers)
    this.drawZealots()
    this.drawNumbers()
    for (const [site, source] of ring.copies) this.drawCopy(site, source)
  }

  point(site, radius = this.radius) {
    return [radius * Math.cos(this.angle(site)), radius * Math.sin(this.angle(site))]
  }

  stroke(color, width, alpha, trace) {
    const {pen, look} = this
    Object.assign(pen, {strokeStyle: look.color(color), lineWidth: width * look.weight, globalAlpha: alpha})
    pen.beginPath()
    trace()
    pen.stroke()
    pen.globalAlpha = 1
  }

  fill(color, trace) {
    this.pen.fillStyle = this.look.color(color)
    this.pen.beginPath()
    trace()
    this.pen.fill()
  }

  /** Bows inwards, the more so the further it reaches. Returns its last control point and its end. */
  chord(from, to) {
    const [start, end] = [from, to].map((site) => this.point(site, this.radius - this.dot))
    const reach = Math.hypot(end[0] - start[0], end[1] - start[1]) / (2 * this.radius)
    const bend = [0, 1].map((axis) => ((start[axis] + end[axis]) / 2) * Math.max(0.2, 0.82 - 0.7 * reach))
    this.pen.moveTo(...start)
    this.pen.quadraticCurveTo(...bend, ...end)
    return [bend, end]
  }

  /** Each voter's area, as a share of the largest. */
  sizes() {
    const {sizes, shares} = this.influence
    const largest = sizes && shares.length === this.ring.count && Math.max(...shares)
    return largest ? shares.map((share) => Math.max(0.1, share / largest)) : new Float32Array(this.ring.count).fill(1)
  }

  drawLinks() {
    const {pen, ring} = this
    this.stroke("muted", 1.2, 0.55, () => {
      pen.arc(0, 0, this.radius, 0, TURN)
      for (let site = 0; site < ring.count; site++) {
        for (let reach = 2; reach <= ring.nu; reach++) this.chord(site, (site + reach) % ring.L)
      }
    })
  }

  drawDots(pixels, radius, sizes) {
    const {pen} = this
    pixels.forEach((pixel, site) => {
      pen.fillStyle = toCss(pixel)
      pen.beginPath()
      pen.arc(...this.point(site, radius), this.dot * Math.sqrt(sizes[site]), 0, TURN)
      pen.fill()
    })
  }

  drawBand(pixels, radius, sizes) {
    const {pen, ring} = this
    const half = (TURN - this.gap) / ring.count / 2
    for (let start = 0, end = 1; end <= ring.count; end++) {
      if (pixels[end] === pixels[start] && sizes[end] === sizes[start]) continue
      Object.assign(pen, {strokeStyle: toCss(pixels[start]), lineWidth: 2 * this.dot * sizes[start]})
      pen.beginPath()
      // Half a pixel of overlap leaves no seam.
      pen.arc(0, 0, radius, this.angle(ring.first + start) - half, this.angle(ring.first + end - 1) + half + 0.5 / radius)
      pen.stroke()
      start = end
    }
  }

  drawCaptions(layers) {
    const {pen, look} = this
    Object.assign(pen, {font: `600 ${look.font.size} ${look.font.family}`, textAlign: "center", textBaseline: "middle", lineJoin: "round"})
    Object.assign(pen, {fillStyle: look.color("ink"), strokeStyle: look.color("card"), lineWidth: 6})
    layers.forEach(({caption}, index) => {
      const text = layers.length > 1 ? `${index ? "inner" : "outer"}: ${caption}` : caption
      for (const write of ["strokeText", "fillText"]) pen[write](text, 0, 1.5 * (index - (layers.length - 1) / 2) * parseFloat(look.font.size))
    })
  }

  drawZealots() {
    const flags = toBytes(this.ring.zealots)
    this.fill("ink", () => {
      for (let i = 0; i < 8 * flags.length; i++) {
        const site = this.ring.first + i
        if (bitAt(flags, i)) this.arrowhead(this.point(site, 2 * this.radius), this.point(site, this.radius + this.dot + 1), 10)
      }
    })
  }

  drawNumbers() {
    const {pen, ring, look} = this
    const font = `${look.font.size} ${look.font.family}`
    Object.assign(pen, {font, fillStyle: look.color("muted"), textAlign: "center", textBaseline: "middle"})
    for (const quarter of this.gap ? [0, 2] : [0, 1, 2, 3]) {
      const site = ring.first + Math.floor((quarter * ring.count) / 4)
      pen.fillText(site, ...this.point(site, this.radius + 29))
    }
  }

  /** A circle round the voter that was updated, and an arrow to it from the one that it copied. */
  drawCopy(site, source) {
    const {pen, ring} = this
    if (site < ring.first || site >= ring.first + ring.count) return
    this.stroke("ink", 2.5, 1, () => pen.arc(...this.point(site), this.dot + 2, 0, TURN))
    if (source === site || source >= ring.L) return
    let ends
    this.stroke("ink", 2.5, 1, () => { ends = this.chord(source, site) })
    this.fill("ink", () => this.arrowhead(...ends, 13))
  }

  arrowhead(from, tip, size) {
    const heading = Math.atan2(tip[1] - from[1], tip[0] - from[0])
    this.pen.moveTo(...tip)
    for (const side of [-0.5, 0.5]) {
      this.pen.lineTo(tip[0] - size * Math.cos(heading + side), tip[1] - size * Math.sin(heading + side))
    }
    this.pen.closePath()
  }
}
