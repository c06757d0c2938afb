// @ts-check
// 64 runs on a ring. It sets up and calls the kernels as voterdash/engine/simulation.py and start.py do.
import {shortcutProbability} from "voterdash/explorer/closed_form.js"
import {keysFor} from "voterdash/explorer/keys.js"
import {range, round} from "voterdash/explorer/numbers.js"

/** @import {Engine} from "voterdash/explorer/engine.js" */
/** @import {Declared, Model} from "voterdash/explorer/setup.js" */

export const WORD = 64
const ALL = 2n ** 64n - 1n

export class Simulation {
  updates = 0
  /** The runs that are known never to agree. */
  stuck = 0n

  /**
   * @param {Engine} engine whose earlier simulation ends here
   * @param {Declared} declared
   * @param {Model} model
   * @param {bigint} seed
   */
  constructor(engine, {sizes, streams, rules}, model, seed) {
    const {L, p, nu, noise, group} = model
    engine.clear()
    this.engine = engine
    this.model = model
    this.keys = keysFor(seed, streams)
    this.cells = engine.array(BigUint64Array, L + sizes.spare_cells)
    this.cells[L + 1] = ALL // noise copies from the two cells after the sites
    this.spins = this.cells.subarray(0, L)
    this.halves = new Int32Array(engine.buffer, this.spins.byteOffset, 2 * L)
    this.scratch = engine.array(BigUint64Array, L)
    this.counts = engine.array(BigInt64Array, 2 * WORD)
    this.distances = engine.array(BigInt64Array, 2 * WORD)
    this.lastFlips = engine.array(BigInt64Array, WORD)
    const q = model.topology === "annealed" ? shortcutProbability(L, p, nu) : 0
    const far_counts = engine.array(BigUint64Array, q && rules[model.rule].hears_all ? sizes.far_counts : 0)
    if (far_counts.length) engine.call("fill_far_counts", L, p, nu, far_counts)
    const [table, heard, site, first, second, scratch] = [0, 0, ...Array(4).fill(sizes.plan)].map((length) => engine.array(Uint32Array, length))
    const [coin, planes] = [sizes.plan, WORD].map((length) => engine.array(BigUint64Array, length))
    this.plan = {site, first, second, coin, scratch, planes, heard, luck: coin.subarray(0, 0), sums: engine.array(Float64Array, WORD)}
    const odds = {far_odds: round(q * 2 ** 32), noise_odds: round(noise * 2 ** 53)}
    const unused = {table, rows: table, chances: far_counts.subarray(0, 0), is_symmetric: 1, weights: engine.array(Float64Array, 0)}
    this.contacts = {L, nu, keys: this.keys, group, far_counts, ...odds, ...unused, ...this.drawShortcuts(), zealots: this.layOut(sizes.digits)}
    this.divided = engine.call("divided", this.spins, ALL)
    this.canStick = rules[model.rule].can_stick && !noise && this.contacts.offsets.length > 0
    this.search = this.canStick ? this.prepareSearch() : null
    this.nextSearch = this.canStick ? 0 : Infinity
    if (this.canStick) this.searchForStuck()
  }

  get t() {
    return this.updates / this.model.L
  }

  get finished() {
    return !this.divided && !this.contacts.noise_odds
  }

  /**
   * Once all runs have agreed, the clock stays at the last consensus.
   * @param {number} updates
   */
  advanceTo(updates) {
    const {engine, model} = this
    while (this.updates < updates && !this.finished) {
      const stop = Math.min(updates, this.nextSearch)
      const flips = {watched: model.noise ? 0n : this.divided, latest: this.lastFlips, ever: this.cells.subarray(0, 0)}
      engine.call(model.rule, this.cells, this.contacts, this.plan, this.updates, stop, flips)
      this.divided = engine.call("divided", this.spins, model.noise ? ALL : this.divided)
      this.updates = this.finished ? Math.max(...Array.from(this.lastFlips, Number)) : stop
      if (stop === this.nextSearch) this.searchForStuck()
    }
  }

  /**
   * When a run agreed for good, or NaN.
   * @param {number} run
   */
  consensusTime(run) {
    return this.model.noise || (this.divided >> BigInt(run)) & 1n ? NaN : Number(this.lastFlips[run]) / this.model.L
  }

  /**
   * The opinion of a site in a run: 1 for +1, and 0 for −1.
   * @param {number} site
   * @param {number} run
   */
  opinion(site, run) {
    return (this.halves[2 * site + (run >> 5)] >>> run) & 1
  }

  /** Each run's magnetization. */
  magnetizations() {
    return this.sharesOfOnes(this.spins).map((share) => 2 * share - 1)
  }

  /** Each run's n_A. */
  activities() {
    const {halves, scratch, engine} = this
    const differences = new Int32Array(engine.buffer, scratch.byteOffset, halves.length)
    for (let i = 0; i < halves.length; i++) differences[i] = halves[i] ^ halves[i + 2 < halves.length ? i + 2 : i & 1]
    return this.sharesOfOnes(scratch)
  }

  /**
   * C(r), as the mean of all runs.
   * @param {number[]} distances
   */
  correlation(distances) {
    this.distances.set(distances.map(BigInt))
    this.engine.call("count_disagreements", this.spins, this.distances.subarray(0, distances.length), ALL, this.counts)
    return distances.map((_, index) => 1 - (2 * Number(this.counts[index])) / (WORD * this.model.L))
  }

  /** @param {BigUint64Array} words */
  sharesOfOnes(words) {
    this.engine.call("count_ones", words, this.counts.fill(0n))
    return range(WORD).map((run) => Number(this.counts[run]) / this.model.L)
  }

  /** The arrays of voterdash/engine/stuck.py. Under the majority rule a voter tolerates less than half of its neighbours. */
  prepareSearch() {
    const {engine, contacts} = this
    const {L, nu, offsets, ends, zealots} = contacts
    const [tolerance, starts, cursor] = [L, L + 1, 2].map((length) => engine.array(BigInt64Array, length))
    for (let site = 0; site < L; site++) {
      const tolerated = (2 * nu + offsets[site + 1] - offsets[site] - 1) >> 1
      tolerance[site] = BigInt(tolerated)
      starts[site + 1] = starts[site] + BigInt(32 - Math.clz32(tolerated))
    }
    const [digits, lost] = [Number(starts[L]), L].map((length) => engine.array(BigUint64Array, length))
    return {nu, offsets, ends, sway: ends.subarray(0, 0), zealots, starts, digits, held: this.scratch, lost, queue: engine.array(Uint32Array, L), cursor, tolerance}
  }

  searchForStuck() {
    let runs = this.divided & ~this.stuck
    for (const opinion of [ALL, 0n]) {
      this.engine.call("begin_search", this.search, this.spins, opinion, runs, this.search?.tolerance)
      this.engine.call("wear_down", this.search, Number.MAX_SAFE_INTEGER)
      runs = this.scratch.reduce((held, word) => held | word)
    }
    this.stuck |= runs
    this.nextSearch = this.divided & ~this.stuck ? this.updates + Math.max(this.model.L, Math.floor(this.updates / 2)) : Infinity
  }

  /** The links are drawn twice, to count and then to file them. */
  drawShortcuts() {
    const {engine, keys} = this
    const {L, p, nu, topology} = this.model
    const nothing = engine.array(Uint32Array, 0)
    if (topology === "annealed" || !(p / L)) return {offsets: nothing, ends: nothing, linked: engine.array(Uint8Array, 0)}
    const [cursors, logMiss] = [engine.array(Uint32Array, L + 2), Math.log1p(-p / L)]
    engine.call("draw_shortcuts", nu, logMiss, keys.graph, cursors.subarray(2), nothing)
    for (let i = 1; i < cursors.length; i++) cursors[i] += cursors[i - 1]
    const [ends, linked] = [engine.array(Uint32Array, cursors[L + 1]), engine.array(Uint8Array, L)]
    engine.call("draw_shortcuts", nu, logMiss, keys.graph, cursors.subarray(1, -1), ends)
    for (let i = 0; i < L; i++) linked[i] = Number(cursors[i + 1] > cursors[i])
    return {offsets: cursors.subarray(0, -1), ends, linked}
  }

  /**
   * Fills in the starting state, and returns the zealots' flags.
   * @param {number} digits of the share of +1, in binary
   */
  layOut(digits) {
    const {engine, keys, spins} = this
    const {L, start, up_fraction, opinions, zealots, zealots_up, zealots_down} = this.model
    const [share, size, drawn] = [round(up_fraction * 2 ** digits), round(up_fraction * L), zealots_up + zealots_down]
    if (start === "random" && share > 0 && share < 2 ** digits) engine.call("toss", spins, keys.start, share)
    else if (start === "alternating") for (let site = 0; site < L; site += 2) spins[site] = ALL
    else spins.fill(ALL, (L - size) >> 1, ((L - size) >> 1) + size)
    for (const [first, last, opinion] of [...opinions, ...zealots]) spins.fill(opinion > 0 ? ALL : 0n, first, last + 1)
    const flags = engine.array(Uint8Array, drawn || zealots.length ? L : 0)
    for (const [first, last] of zealots) flags.fill(1, first, last + 1)
    if (drawn) {
      const free = range(L).filter((site) => !flags[site])
      const sites = engine.array(Uint32Array, free.length)
      sites.set(free)
      engine.call("shuffle_front", sites, keys.zealots, drawn)
      sites.subarray(0, drawn).forEach((site, index) => {
        flags[site] = 1
        spins[site] = index < zealots_up ? ALL : 0n
      })
    }
    return flags
  }
}
