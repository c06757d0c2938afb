// @ts-check
// What the voters' colours show: opinions, origins or means. See voterdash/dashboard/views/pictures/coloring.py.
import {bitAt, toBytes, toFloats} from "voterdash/bits.js"
import {opinionRow} from "voterdash/readout.js"

/** @import {Look} from "voterdash/look.js" */
/** @import {Row} from "voterdash/readout.js" */
/** @typedef {{origins?: string, recolored?: string, L?: number, means?: Record<string, string>}} ColorsPart */
/** @typedef {{caption: string, pixels: Uint32Array}} Layer One picture of the voters. A pixel is four bytes. */

const TAG_BITS = 24
const TAG_MASK = 2 ** TAG_BITS - 1
const MEAN_UNIT = 10000

/** The colours of a picture's voters, by their index. */
export class Colors {
  /**
   * @param {{bits?: string, colors?: ColorsPart | null}} part
   * @param {number} count
   * @param {string | undefined} palette
   */
  constructor({bits = "", colors}, count, palette) {
    const {origins, recolored, L = 0, means = {}} = colors ?? {}
    this.count = count
    this.L = L
    this.bits = toBytes(bits)
    this.origins = origins && palette ? {tags: toTags(origins, count), colors: new OriginColors(palette, recolored)} : null
    this.means = Object.entries(means).map(([caption, text]) => {
      return {caption, values: Float32Array.from(new Int16Array(toBytes(text).buffer), (value) => value / MEAN_UNIT)}
    })
  }

  /**
   * @param {Look} look
   * @returns {Layer[]}
   */
  layers(look) {
    if (this.origins) return [{caption: "", pixels: this.origins.colors.paint(this.origins.tags)}]
    if (!this.means.length) return [{caption: "", pixels: paintOpinions(this.bits, this.count, look)}]
    const scale = meanScale(look)
    return this.means.map(({caption, values}) => ({caption, pixels: new Uint32Array(this.count).map((_, i) => scale(values[i]))}))
  }

  /**
   * What there is to read at a voter.
   * @param {number} index
   * @param {Look} look
   * @param {(site: number) => string} [nameOf]
   * @returns {Row[]}
   */
  rows(index, look, nameOf) {
    const means = this.means.map(({caption, values}) => {
      const text = `${values[index] < 0 ? "−" : values[index] > 0 ? "+" : ""}${Math.abs(values[index]).toFixed(3)}`
      return {label: caption, text, color: toCss(meanScale(look)(values[index])), style: "solid"}
    })
    const origin = this.origins ? [this.origins.colors.row(this.origins.tags[index], this.L, nameOf)] : []
    return [opinionRow(bitAt(this.bits, index)), ...origin, ...means]
  }
}

export class OriginColors {
  /** @param {string} palette its colours and their cycle */
  constructor(palette, recolored = "") {
    const [rgb, cycle] = palette.split(" ").map(toBytes)
    /** @param {number} index */
    const pixel = (index) => pixelOf(rgb.subarray(3 * index, 3 * index + 3))
    const pixels = Uint32Array.from({length: rgb.length / 3}, (_, index) => pixel(index))
    this.cycle = Uint32Array.from(cycle, (index) => pixels[index])
    this.recolored = new Map([...toWords(recolored)].map((word) => [word & TAG_MASK, pixels[word >>> TAG_BITS]]))
  }

  /** @param {number} tag */
  of(tag) {
    return this.recolored.get(tag) ?? this.cycle[tag % this.cycle.length]
  }

  /** @param {Uint32Array} tags */
  paint(tags) {
    const pixels = new Uint32Array(tags.length)
    for (let i = 0; i < tags.length; i++) pixels[i] = tags[i] === tags[i - 1] ? pixels[i - 1] : this.of(tags[i])
    return pixels
  }

  /**
   * @param {number} tag
   * @param {number} L
   * @returns {Row}
   */
  row(tag, L, nameOf = (/** @type {number} */ site) => `site ${site}`) {
    return {label: "origin", text: tag < L ? nameOf(tag) : "a coin toss or the brush", color: toCss(this.of(tag)), style: "solid"}
  }
}

/**
 * The first `count` tags of a row.
 * @param {string} text
 * @param {number} count
 */
export function toTags(text, count) {
  const tags = new Uint32Array(count)
  let start = 0
  for (const word of toWords(text)) {
    const end = start + (word >>> TAG_BITS) + 1
    tags.fill(word & TAG_MASK, start, end)
    start = end
  }
  return tags
}

/**
 * @param {Uint8Array} bits
 * @param {number} count
 * @param {Look} look
 */
export function paintOpinions(bits, count, look) {
  const [colors, pixels] = [["down", "up"].map((name) => toPixel(look.color(name))), new Uint32Array(count)]
  for (let i = 0; i < count; i++) pixels[i] = colors[bitAt(bits, i)]
  return pixels
}

/** Each drawn voter's influence, which travels apart from the colours as it seldom changes. */
export class Influence {
  text = ""
  shares = new Float32Array()
  sizes = false

  /**
   * @param {Record<string, any>} values
   * @param {string} card
   */
  update(values, card) {
    const text = values[`${card}_influence`] ?? ""
    if (text !== this.text) Object.assign(this, {text, shares: toFloats(text)})
    this.sizes = values.size === "influence" && Boolean(text)
  }

  /**
   * @param {number} index
   * @returns {Row[]}
   */
  rows(index) {
    if (index >= this.shares.length) return []
    return [{label: "influence", text: `${Number((100 * this.shares[index]).toPrecision(3))}%`, color: "muted", style: "points"}]
  }
}

/** @param {string} color as #rrggbb */
export function toPixel(color) {
  return pixelOf(channelsOf(color))
}

/** @param {number} pixel */
export function toCss(pixel) {
  return `rgb(${pixel & 255},${(pixel >>> 8) & 255},${(pixel >>> 16) & 255})`
}

/**
 * From −1 through grey to +1.
 * @param {Look} look
 */
function meanScale(look) {
  const [down, middle, up] = ["down", "line", "up"].map((name) => channelsOf(look.color(name)))
  /** @param {number} mean */
  return (mean) => pixelOf(middle.map((level, at) => Math.round(level + Math.abs(mean) * ((mean < 0 ? down : up)[at] - level))))
}

/** @param {string} color */
function channelsOf(color) {
  return [1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16))
}

/** @param {ArrayLike<number>} channels */
function pixelOf(channels) {
  return (channels[0] | (channels[1] << 8) | (channels[2] << 16) | (255 << 24)) >>> 0
}

/** @param {string} text */
function toWords(text) {
  return new Uint32Array(toBytes(text).buffer)
}
