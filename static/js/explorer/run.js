// @ts-check
// One run of the explorer with its samples: n_A, m, the raster's rows, and the recent C(r). See voterdash/live/.
import {mean, range, round} from "voterdash/explorer/numbers.js"
import {PairCounter} from "voterdash/explorer/pairs.js"
import {Prediction} from "voterdash/explorer/prediction.js"
import {Simulation, WORD} from "voterdash/explorer/simulation.js"
import {withStroke} from "voterdash/explorer/strokes.js"

/** @import {Engine} from "voterdash/explorer/engine.js" */
/** @import {Declared, Setup} from "voterdash/explorer/setup.js" */
/** @import {Stroke} from "voterdash/explorer/strokes.js" */
/** @typedef {{t: number, mean: number, low: number, high: number, shown: number}} Activity */
/** @typedef {{number: number, t: number, bits: Uint8Array}} Row */
/** @typedef {{t: number, distances: number[], measured: number[], theory?: number[]}} Correlation */

const SLICE = 2 ** 15 // updates between two looks at the clock
const MOST_CORRELATIONS = 200
const ACTIVITIES_PER_CORRELATION = 5 // so that the last third of any time has a sample, however few frames it had
const AFTERMATH = 1 / 20 // the share of the rows that shows who has won

export class Run {
  /** @type {Activity[]} at fixed counts of updates */
  activities = []
  /** @type {{updates: number, m: number[]}[]} likewise */
  walkSamples = []
  /** @type {Row[]} */
  rows = []
  /** @type {Correlation[]} */
  correlations = []
  /** @type {{goal: number, moments: number[], passed: Correlation[]} | null} where C(r) is sampled on the way to a moment */
  journey = null
  /** @type {Activity | null} */
  latest = null
  /** The updates that should have been made. */
  target = 0
  /** How many of the strokes have been applied. */
  strokeCount = 0
  /** It changes whenever the rows do more than grow. */
  rowsVersion = 0
  gridIndex = 0
  nextWalk = 0
  latestRow = 0
  rowsSinceEnd = 0

  /**
   * @param {Engine} engine
   * @param {Declared} declared
   * @param {Setup} setup
   */
  constructor(engine, declared, setup) {
    this.declared = declared
    this.setup = setup
    this.shown = setup.run - 1
    this.strokes = setup.strokes
    this.simulation = new Simulation(engine, declared, setup)
    this.kind = this.simulation.network.kind
    this.counter = new PairCounter(this.simulation)
    this.prediction = new Prediction(declared, this.simulation, this.counter.reach)
    this.startingShare = this.weightedShare()
    this.addRow()
    this.advance(0, Infinity, 0)
  }

  /** The update at which n_A is next sampled. */
  get nextActivity() {
    return round(this.setup.L * 10 ** (this.gridIndex / this.declared.sizes.per_decade - 1))
  }

  get nextStroke() {
    return this.strokes[this.strokeCount]?.updates ?? Infinity
  }

  /** Whether nothing can change any more, by the dynamics or by a stroke. */
  get finished() {
    return this.simulation.finished && this.nextStroke === Infinity
  }

  get hasEnded() {
    return !Number.isNaN(this.simulation.consensusTime(this.shown))
  }

  /** The times of the strokes so far. */
  get paintedAt() {
    return this.strokes.slice(0, this.strokeCount).map(({updates}) => updates / this.setup.L)
  }

  /** The theory that holds at present. Painting ends it. */
  get theory() {
    return this.strokeCount ? null : this.prediction.theory
  }

  /** When C(r) has taken its final shape. */
  get settlingTime() {
    return (this.paintedAt.at(-1) ?? 0) + this.prediction.settlingTime
  }

  /**
   * Aims at a later moment, and samples C(r) on the way where the served page does.
   * @param {number} goal in updates
   */
  travelTo(goal) {
    const {kernels} = this.simulation.engine
    const moments = range(this.declared.sizes.passed_samples).map((index) => kernels.passing_moment(goal, this.setup.L, index))
    this.target = goal
    this.journey = {goal, moments: [...new Set(moments.filter((moment) => moment < goal))], passed: []}
  }

  /**
   * Advances to `target` updates, or as far as it gets by the deadline.
   * @param {number} target
   * @param {number} gap the updates between two rows that suit the speed
   * @param {number} deadline
   */
  advance(target, gap, deadline) {
    const {simulation, setup} = this
    do {
      // However fast it runs, the early rows are close enough to show the coarsening.
      const step = Math.max(1, Math.floor(Math.min(gap, this.latestRow / 20 + setup.L / 4)))
      const isOnTheEnding = this.hasEnded && this.rowsSinceEnd > Math.max(1, AFTERMATH * this.rows.length)
      const nextRow = isOnTheEnding ? Infinity : Math.max(this.latestRow + step, simulation.updates)
      const nextSample = Math.min(this.nextActivity, this.nextWalk, this.journey?.moments[0] ?? Infinity)
      const stop = Math.min(target, nextRow, nextSample, this.nextStroke, simulation.finished ? Infinity : simulation.updates + SLICE)
      simulation.advanceTo(stop)
      if (simulation.finished && !this.finished) simulation.updates = Math.max(stop, simulation.updates) // it waits for a stroke
      this.sampleIfDue()
      if (simulation.updates === nextRow || (simulation.finished && !this.rowsSinceEnd)) this.addRow()
      while (this.nextStroke <= simulation.updates) this.apply(this.strokes[this.strokeCount++])
    } while (simulation.updates < target && !this.finished && performance.now() < deadline)
    if (this.journey && simulation.updates >= this.journey.goal) this.correlations = this.journey.passed
    if (this.finished || simulation.updates >= (this.journey?.goal ?? 0)) this.journey = null
  }

  /**
   * Paints now. Any strokes that were still to come are dropped.
   * @param {string} brush
   * @param {number[][]} ranges
   */
  paint(brush, ranges) {
    const stroke = {updates: this.simulation.updates, brush, ranges}
    this.strokes = withStroke(this.strokes.slice(0, this.strokeCount), stroke)
    this.strokeCount = this.strokes.length
    this.target = this.simulation.updates
    this.journey = null
    this.apply(stroke)
  }

  /** @returns {Activity} */
  activity() {
    if (this.latest?.t === this.simulation.t) return this.latest
    const each = this.counter.activities()
    const [ordered, tenth] = [[...each].sort((a, b) => a - b), Math.floor(WORD / 10)]
    this.latest = {t: this.simulation.t, mean: mean(each), low: ordered[tenth], high: ordered[WORD - 1 - tenth], shown: each[this.shown]}
    return this.latest
  }

  /** The samples of n_A, and its present value. */
  history() {
    return [...this.activities.filter(({t}) => t < this.simulation.t), this.activity()]
  }

  /** The samples of every run's m, and the present values. */
  walks() {
    const {updates} = this.simulation
    const stride = this.walkStride(updates)
    return [...this.walkSamples.filter((each) => each.updates < updates && each.updates % stride === 0), {updates, m: this.simulation.magnetizations()}]
  }

  /** Takes C(r) and its theory. Once its shape has settled, it is kept for a third of the time. */
  sampleCorrelation() {
    const {t} = this.simulation
    const sample = this.correlationAt(this.prediction.distancesAt(t))
    const since = this.finished ? Math.min(this.settlingTime, t / 2) : Math.max((2 * t) / 3, this.settlingTime)
    const isAlike = (/** @type {Correlation} */ {distances}) => String(distances) === String(sample.distances)
    const kept = this.correlations.filter((each) => each.t >= since && each.t < t && isAlike(each))
    this.correlations = [...kept.slice(1 - MOST_CORRELATIONS), sample]
  }

  /** @private */
  sampleIfDue() {
    const {simulation, journey} = this
    const {updates} = simulation
    if (updates === this.nextActivity) {
      this.activities.push(this.activity())
      if (this.activities.length % ACTIVITIES_PER_CORRELATION === 0) this.sampleCorrelation()
    }
    while (this.nextActivity <= updates) this.gridIndex++
    if (updates === this.nextWalk) {
      this.walkSamples = this.walks()
      this.nextWalk += this.walkStride(updates)
    }
    if (journey && updates === journey.moments[0]) {
      journey.moments.shift()
      journey.passed.push(this.correlationAt(this.prediction.distancesAt(journey.goal / this.setup.L)))
    }
  }

  /**
   * @private
   * @param {number[]} distances
   * @returns {Correlation}
   */
  correlationAt(distances) {
    const {t} = this.simulation
    return {t, distances, measured: this.counter.correlation(distances), theory: this.theory?.disagreement(distances, t).map((apart) => 1 - apart)}
  }

  /**
   * The updates between two samples of m. It doubles whenever there would be too many.
   * @private
   * @param {number} updates
   */
  walkStride(updates) {
    let stride = Math.max(1, this.setup.L >> 2)
    while (updates >= stride * this.declared.sizes.walk_samples) stride *= 2
    return stride
  }

  /**
   * @private
   * @param {Stroke} stroke
   */
  apply(stroke) {
    const [{simulation}, last] = [this, this.rows[this.rows.length - 1]]
    simulation.paint(stroke)
    this.latest = null
    this.rowsSinceEnd = 0
    if (last.t !== simulation.t) return
    last.bits = simulation.row(this.shown)
    this.rowsVersion++
  }

  /** @private */
  addRow() {
    this.rows.push({number: (this.rows.at(-1)?.number ?? -1) + 1, t: this.simulation.t, bits: this.simulation.row(this.shown)})
    if (this.rows.length > this.declared.sizes.rows) this.rows.shift()
    this.latestRow = this.simulation.updates
    this.rowsSinceEnd = this.hasEnded ? this.rowsSinceEnd + 1 : 0
  }

  /**
   * The share of +1 over all runs that the voter rule conserves, in which each voter counts with its influence.
   * @private
   */
  weightedShare() {
    const {engine, network, degrees, halves} = this.simulation
    const given = engine.briefly(() => [...network.unpacked(Float64Array, `influence_${this.setup.update}`)])
    let [ups, total] = [0, 0]
    for (let site = 0; site < network.L; site++) {
      const influence = given[site] ?? degrees[site] ?? 1
      ups += influence * (countBits(halves[2 * site]) + countBits(halves[2 * site + 1]))
      total += influence * WORD
    }
    return ups / total
  }
}

/**
 * @param {number} count
 * @param {(index: number) => number} bitOf
 */
export function packBits(count, bitOf) {
  const bytes = new Uint8Array(Math.ceil(count / 8))
  for (let index = 0; index < count; index++) bytes[index >> 3] |= bitOf(index) << (7 - (index & 7))
  return bytes
}

/** @param {number} bits */
function countBits(bits) {
  let count = 0
  for (let rest = bits; rest; rest &= rest - 1) count++
  return count
}
