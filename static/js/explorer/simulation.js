// @ts-check
// 64 runs. It sets up and calls the kernels as voterdash/engine/simulation.py, contacts.py and start.py do.
import {keysFor} from "voterdash/explorer/keys.js"
import {kindOf, Network} from "voterdash/explorer/network.js"
import {range, round} from "voterdash/explorer/numbers.js"
import {Rule} from "voterdash/explorer/rule.js"
import {ALL, findStuck} from "voterdash/explorer/stuck.js"

/** @import {Engine} from "voterdash/explorer/engine.js" */
/** @import {Declared, Kind, Setup} from "voterdash/explorer/setup.js" */
/** @import {Stroke} from "voterdash/explorer/strokes.js" */

export const WORD = 64

export class Simulation {
  updates = 0
  /** The runs that are in no lasting consensus. */
  undecided = ALL
  /** The runs that are known never to agree. */
  stuck = 0n
  nextSearch = Infinity
  /** @type {number[]} those that zealots hold at present */
  zealotOpinions = []

  /**
   * @param {Engine} engine
   * @param {Declared} declared
   * @param {Setup} setup
   */
  constructor(engine, declared, setup) {
    const [{L, noise, update}, {sizes, streams, work_arrays}] = [setup, declared]
    const kind = /** @type {Kind} */ (kindOf(declared, setup))
    this.engine = engine
    this.sizes = sizes
    this.setup = setup
    this.keys = keysFor(setup.seed, streams)
    const network = new Network(engine, kind, setup, this.keys.graph)
    this.network = network
    this.rule = new Rule(engine, declared, kind, setup)
    this.finalOpinions = noise ? [] : this.rule.finalOpinions
    this.cells = engine.array(BigUint64Array, L + work_arrays.spare_cells)
    this.cells[L + 1] = ALL // noise copies from the two cells after the sites
    this.spins = this.cells.subarray(0, L)
    this.halves = new Int32Array(engine.buffer, this.spins.byteOffset, 2 * L)
    this.counts = engine.array(BigInt64Array, WORD)
    this.lastFlips = engine.array(BigInt64Array, WORD)
    this.flags = engine.array(Uint8Array, L)
    const types = {uint32: Uint32Array, uint64: BigUint64Array, float64: Float64Array}
    this.plan = Object.fromEntries(work_arrays.plan.map(([name, type, length]) => [name, engine.array(Reflect.get(types, type), length)]))

    const {nu, q, offsets, ends} = network
    const heard = kind.arrays?.heard_ends ? network.unpacked(Uint32Array, "heard_offsets") : offsets
    /** To how many neighbours each voter listens. Empty if no link is stored. */
    this.degrees = Uint32Array.from(heard.subarray(1), (stop, site) => 2 * nu + stop - heard[site])
    const linked = engine.copy(Uint8Array, nu ? this.degrees.map((degree) => Number(degree > 2 * nu)) : [])
    const table = network.unpacked(Uint32Array, this.rule.declared.takes_updates ? `table_${update}` : "", sizes.table_row)
    const odds = {far_odds: round(q * 2 ** 32), noise_odds: round(noise * 2 ** 53)}
    const inputs = this.rule.inputs(network, [...new Set(this.degrees)])
    this.contacts = {L, nu, keys: this.keys, ...odds, offsets, ends, linked, zealots: this.flags, table, ...inputs}
    this.layOut()
    this.takeStock()
  }

  get t() {
    return this.updates / this.setup.L
  }

  get finished() {
    return !this.undecided
  }

  /**
   * Once all runs have agreed, the clock stays at the last consensus.
   * @param {number} updates
   */
  advanceTo(updates) {
    while (this.updates < updates && !this.finished) {
      const stop = Math.min(updates, this.nextSearch)
      const flips = {watched: this.finalOpinions.length ? this.undecided : 0n, latest: this.lastFlips, ever: this.cells.subarray(0, 0)}
      this.engine.kernels[this.rule.kernel](this.cells, this.contacts, this.plan, this.updates, stop, flips)
      this.undecided = this.findUndecided(this.undecided)
      this.updates = this.finished ? Math.max(...Array.from(this.lastFlips, Number)) : stop
      if (stop === this.nextSearch) this.searchForStuck()
    }
  }

  /** @param {Stroke} stroke */
  paint({ranges, brush}) {
    const opinion = brush.endsWith("up") ? ALL : 0n
    let changed = 0n
    for (const [first, stop] of ranges) {
      for (let place = first; place < stop; place++) {
        const site = place % this.setup.L
        changed |= this.spins[site] ^ opinion
        this.spins[site] = opinion
        this.flags[site] = Number(brush.startsWith("zealot"))
      }
    }
    for (const run of range(WORD)) if (hasRun(changed, run)) this.lastFlips[run] = BigInt(this.updates)
    this.takeStock()
  }

  /**
   * When a run agreed for good, or NaN.
   * @param {number} run
   */
  consensusTime(run) {
    return hasRun(this.undecided, run) ? NaN : Number(this.lastFlips[run]) / this.setup.L
  }

  /**
   * The opinion of a site in a run: 1 for +1, and 0 for −1.
   * @param {number} site
   * @param {number} run
   */
  opinion(site, run) {
    return (this.halves[2 * site + (run >> 5)] >>> run) & 1
  }

  /**
   * A run's opinions, a bit for each site. A lattice has many, so this calls no function for each.
   * @param {number} run
   */
  row(run) {
    const [{halves, setup: {L}}, half] = [this, run >> 5]
    const bytes = new Uint8Array(Math.ceil(L / 8))
    for (let site = 0; site < L; site++) bytes[site >> 3] |= ((halves[2 * site + half] >>> run) & 1) << (7 - (site & 7))
    return bytes
  }

  /** Each run's magnetization. */
  magnetizations() {
    return this.ones(this.spins).map((ups) => ups / (this.setup.L / 2) - 1)
  }

  /**
   * For each run, how many of these words have its bit set.
   * @param {BigUint64Array} words
   */
  ones(words) {
    this.engine.kernels.count_ones(words, this.counts.fill(0n))
    return Array.from(this.counts, Number)
  }

  /**
   * Works out what follows from the spins, after they were set from outside.
   * @private
   */
  takeStock() {
    const {flags, network} = this
    const held = new Set()
    for (let site = flags.indexOf(1); site >= 0; site = flags.indexOf(1, site + 1)) held.add(2 * this.opinion(site, 0) - 1)
    this.zealotOpinions = [...held]
    this.contacts.zealots = flags.subarray(0, held.size ? flags.length : 0)
    this.undecided = this.findUndecided(ALL)
    if (network.kind.is_complete) this.cells.set(this.ones(this.spins).map(BigInt), this.cells.length - WORD)
    this.stuck = 0n
    this.nextSearch = Infinity
    if (this.finalOpinions.length && this.rule.canStick(network, held.size > 0)) this.searchForStuck()
  }

  /**
   * @private
   * @param {bigint} runs
   */
  findUndecided(runs) {
    const {finalOpinions, spins} = this
    if (!finalOpinions.length) return runs
    const passing = finalOpinions.length === 2 ? 0n : finalOpinions[0] > 0 ? ~spins[0] : spins[0]
    return this.engine.kernels.divided(spins, runs) | (runs & passing)
  }

  /** @private */
  searchForStuck() {
    const {runs, links} = findStuck(this, this.undecided & ~this.stuck)
    this.stuck |= runs
    this.nextSearch = this.undecided & ~this.stuck ? this.updates + Math.max(this.setup.L, Math.floor(this.updates / 2), links) : Infinity
  }

  /**
   * Fills in the starting state, and the zealots' flags.
   * @private
   */
  layOut() {
    const {engine, keys, spins, flags} = this
    const {L, start, up_fraction, opinions, zealots, zealots_up, zealots_down} = this.setup
    const whole = 2 ** this.sizes.digits
    const [share, size, drawn] = [round(up_fraction * whole), round(up_fraction * L), zealots_up + zealots_down]
    if (start === "random" && share > 0 && share < whole) engine.kernels.toss(spins, keys.start, share)
    else if (start === "alternating") for (let site = 0; site < L; site += 2) spins[site] = ALL
    else spins.fill(ALL, (L - size) >> 1, ((L - size) >> 1) + size)
    for (const [first, last, opinion] of [...opinions.ranges, ...zealots.ranges]) spins.fill(opinion > 0 ? ALL : 0n, first, last + 1)
    for (const [first, last] of zealots.ranges) flags.fill(1, first, last + 1)
    if (!drawn) return
    engine.briefly(() => {
      const sites = engine.copy(Uint32Array, range(L).filter((site) => !flags[site]))
      engine.kernels.shuffle_front(sites, keys.zealots, drawn)
      for (const [index, site] of sites.subarray(0, drawn).entries()) {
        flags[site] = 1
        spins[site] = index < zealots_up ? ALL : 0n
      }
    })
  }
}

/** @type {(runs: bigint, run: number) => boolean} */
export const hasRun = (runs, run) => Boolean((runs >> BigInt(run)) & 1n)
