// @ts-check
// A set-up's links: those of a kind that the explorer generates, or of a graph that travels in the file.
import {toBytes} from "voterdash/bits.js"
import {range} from "voterdash/explorer/numbers.js"

/** @import {Engine} from "voterdash/explorer/engine.js" */
/** @import {Declared, Kind, Model, Setup} from "voterdash/explorer/setup.js" */

/**
 * The kind of a set-up's network, if the explorer has it. Of two travelling graphs of one kind, it is that of the seed.
 * @param {Declared} declared
 * @param {Setup} setup
 * @returns {Kind | undefined}
 */
export function kindOf({kinds, networks}, setup) {
  const fitting = networks.filter(({shape}) => Object.entries(shape).every(([name, value]) => Reflect.get(setup, name) === value))
  const generated = kinds[setup.topology]
  return fitting.find(({seed}) => seed === String(setup.seed)) ?? fitting[0] ?? (generated?.dimensions && setup.p ? undefined : generated)
}

/**
 * The degrees that a voter can have, whatever the seed.
 * @param {Engine} engine
 * @param {Kind} kind
 * @param {Model} model
 * @returns {number[]}
 */
export function possibleDegrees(engine, kind, {L, p, nu}) {
  if (kind.degrees) return kind.degrees
  if (kind.dimensions) return [2 * kind.dimensions]
  if (kind.is_complete || (kind.is_annealed && p === L)) return [L - 1]
  return range(engine.kernels.most_degree(2 * nu, p, L) - 2 * nu + 1, 2 * nu)
}

/** As Python's `Wiring`. Ring neighbours follow from a site's number, and only the other links are stored. */
export class Network {
  /**
   * @param {Engine} engine
   * @param {Kind} kind
   * @param {Model} model
   * @param {bigint} key for a quenched ring's shortcuts
   */
  constructor(engine, kind, {L, p, nu}, key) {
    this.engine = engine
    this.kind = kind
    this.L = L
    this.isQuenched = kind.has_ring_formulas && !kind.is_annealed && p > 0
    this.side = kind.dimensions ? Math.round(L ** (1 / kind.dimensions)) : 0
    /** The complete graph is an annealed ring that has every shortcut. */
    this.nu = kind.is_complete ? 1 : kind.has_ring_formulas ? nu : 0
    this.q = kind.is_complete || kind.is_annealed ? engine.kernels.shortcut_probability(L, kind.is_complete ? L : p, this.nu) : 0
    const none = engine.array(Uint32Array, 0)
    const travelling = () => ({offsets: this.unpacked(Uint32Array, "offsets"), ends: this.unpacked(Uint32Array, "ends")})
    const stored = kind.arrays ? travelling() : this.side ? this.torus() : this.isQuenched && p / L ? this.shortcuts(p, key) : null
    this.offsets = stored?.offsets ?? none
    this.ends = stored?.ends ?? none
  }

  /**
   * One of a travelling graph's arrays. It is empty if the graph has none of that name.
   * @template T
   * @param {{new (buffer: ArrayBuffer, offset: number, length: number): T, BYTES_PER_ELEMENT: number}} Type
   * @param {string} name
   * @param {...number} row the shape of a row, if it has rows
   */
  unpacked(Type, name, ...row) {
    const bytes = toBytes(this.kind.arrays?.[name] ?? "")
    const start = this.engine.free
    const array = this.engine.array(Type, bytes.length / Type.BYTES_PER_ELEMENT / (row[0] ?? 1), ...row)
    new Uint8Array(this.engine.buffer, start).set(bytes)
    return array
  }

  /** @param {number} site */
  storedDegree(site) {
    return this.offsets.length ? this.offsets[site + 1] - this.offsets[site] : 0
  }

  /**
   * The links are drawn twice, to count and then to file them.
   * @private
   * @param {number} p
   * @param {bigint} key
   */
  shortcuts(p, key) {
    const {engine, L, nu} = this
    const [cursors, logMiss] = [engine.array(Uint32Array, L + 2), Math.log1p(-p / L)]
    engine.kernels.draw_shortcuts(nu, logMiss, key, cursors.subarray(2), cursors.subarray(0, 0))
    for (let i = 1; i < cursors.length; i++) cursors[i] += cursors[i - 1]
    const ends = engine.array(Uint32Array, cursors[L + 1])
    engine.kernels.draw_shortcuts(nu, logMiss, key, cursors.subarray(1, -1), ends)
    return {offsets: cursors.subarray(0, -1), ends}
  }

  /** @private */
  torus() {
    const {engine, L, side} = this
    const count = this.kind.dimensions * L
    const [offsets, ends] = [engine.array(Uint32Array, L + 2), engine.array(Uint32Array, 2 * count)]
    engine.briefly(() => {
      const links = engine.array(Uint32Array, count, 2)
      engine.kernels.list_torus_links(side, L, links)
      engine.kernels.file_links(links, offsets, ends)
    })
    return {offsets: offsets.subarray(0, -1), ends}
  }
}
