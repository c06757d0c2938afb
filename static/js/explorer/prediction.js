// @ts-check
// What is known of a set-up before it runs: its rough scales, and its closed form. The formulas are Python's kernels.
import {fill, range, sum} from "voterdash/explorer/numbers.js"
import {ANY_PAIR} from "voterdash/explorer/pairs.js"
import {countOf} from "voterdash/explorer/voters.js"

/** @import {Engine} from "voterdash/explorer/engine.js" */
/** @import {Declared, Model} from "voterdash/explorer/setup.js" */
/** @import {Simulation} from "voterdash/explorer/simulation.js" */
/**
 * @typedef {object} Theory
 * @property {number} tau
 * @property {(distances: number[], t: number) => number[]} disagreement 1 − C(r, t)
 * @property {(t: number) => number} magnetization
 */

const CURVE_POINTS = 141

export class Prediction {
  /** @type {{t: number[], n_a: number[]}} as far as it has been summed */
  curve = {t: [], n_a: []}

  /**
   * @param {Declared} declared
   * @param {Simulation} simulation before any update or stroke
   * @param {number} reach how many links far C(r) is measured off the ring
   */
  constructor(declared, simulation, reach) {
    const {engine, setup, network, rule} = simulation
    const [{kernels}, {p, nu, noise, up_fraction}, {kind}] = [engine, setup, network]
    this.engine = engine
    this.setup = setup
    this.sizes = declared.sizes
    this.alongLinks = kind.has_ring_formulas ? null : [ANY_PAIR, ...range(reach, 1)]
    const modes = !rule.isVoterLaw || kind.is_complete || kind.arrays ? null : network.side ? torusModes(simulation, reach) : ringModes(simulation, p)
    /** Mere guesses name no phase of the run. */
    this.hasScales = rule.isVoterLaw
    const scales = rule.isVoterLaw ? voterScales(simulation, modes) : guessedScales(simulation)
    this.length = scales.length
    this.plateauTime = rule.isVoterLaw ? kernels.plateau_time_of(scales.plateauRate, noise) : Infinity
    this.orderingTime = scales.orderingTime
    this.settlingTime = Math.min(this.plateauTime, this.orderingTime) / 2

    this.whyNone = whyNoTheory(declared, simulation)
    /** On a quenched ring it is that of the annealed one. */
    this.theory = this.whyNone || !setup.theory ? null : modes ? summedModes(engine, modes, setup) : crowd(simulation)
    this.isExact = Boolean(this.theory) && !network.isQuenched
    const hasRingFormulas = this.theory && kind.has_ring_formulas
    this.xi = hasRingFormulas ? kernels.decay_length(p, nu, noise, false) : NaN
    this.plateau = hasRingFormulas ? (1 - this.stationary([1], (2 * up_fraction - 1) ** 2)[0]) / 2 : NaN
  }

  /**
   * The C(r) that a long ring settles to. Without a bias it has no background.
   * @param {number[]} distances
   */
  stationary(distances, bias = 0) {
    const [{engine}, {p, nu, noise}] = [this, this.setup]
    return engine.briefly(() => {
      const out = engine.array(Float64Array, distances.length)
      engine.kernels.fill_stationary(p, nu, noise, bias, engine.copy(Float64Array, distances), engine.array(Float64Array, 4 * nu), out)
      return [...out]
    })
  }

  /**
   * Sums more of the curve of n_A. Returns whether it is whole.
   * @param {number} deadline
   */
  extend(deadline) {
    const {theory, curve} = this
    while (theory && curve.t.length < CURVE_POINTS) {
      if (performance.now() > deadline) return false
      const share = curve.t.length / (CURVE_POINTS - 2)
      const t = share > 1 ? 1e12 : 0.05 * (600 * theory.tau) ** share
      curve.t.push(t)
      curve.n_a.push(theory.disagreement([1], t)[0] / 2)
    }
    return true
  }

  /**
   * Where to measure C(r) at time t.
   * @param {number} t
   */
  distancesAt(t) {
    const [{engine}, {L, nu}] = [this, this.setup]
    return this.alongLinks ?? engine.briefly(() => {
      const out = engine.array(BigInt64Array, this.sizes.distances)
      return Array.from(out.subarray(0, engine.kernels.fill_distances(L, engine.kernels.reach_at(nu, this.length, t), out)), Number)
    })
  }
}

/**
 * @param {Declared} declared
 * @param {Simulation} simulation
 * @returns {string}
 */
function whyNoTheory({objections}, {setup, rule, network: {kind}, zealotOpinions}) {
  if (!rule.isVoterLaw) return fill(objections.rule, rule.declared.in_words)
  if (kind.is_complete) return ""
  if (kind.arrays) return objections.network
  return zealotOpinions.length ? objections.zealots : countOf(setup.opinions) ? objections.opinions : (objections[setup.start] ?? "")
}

/**
 * The scales where opinions can be traced back. See voterdash/analysis/scales.py.
 * @param {Simulation} simulation
 * @param {any} modes
 */
function voterScales(simulation, modes) {
  const {engine: {kernels}, setup: {L, p, nu, noise, update}, network: {kind, isQuenched, side}} = simulation
  if (kind.has_ring_formulas) {
    const annealed = 1 / modes.slowest_rate
    const orderingTime = isQuenched ? kernels.quenched_ordering_time(p, nu, annealed, 1 / ringModes(simulation, 0).slowest_rate) : annealed
    return {length: kernels.ring_length(p, nu, noise, isQuenched), plateauRate: kernels.ring_plateau_rate(L, p, nu, isQuenched), orderingTime}
  }
  if (kind.scales) return {length: 0, plateauRate: kind.scales[update].plateau_rate, orderingTime: kind.scales[update].ordering_time}
  const [mixing, meeting] = side ? [2 / kernels.lowest_torus_rate({side, dimensions: kind.dimensions}), 1 / modes.slowest_rate] : [1, (L - 1) / 2]
  return {length: 0, plateauRate: kind.has_plateau ? kernels.graph_plateau_rate(mixing, meeting) : 0, orderingTime: meeting}
}

/** @param {Simulation} simulation */
function guessedScales({engine: {kernels}, setup: {L, p, noise}, network: {kind, side}, rule}) {
  const domain = kind.domain_size ?? kernels.guess_domain_size(L, p, side)
  const [length, orderingTime] = [Math.min(domain, L / 8), kernels.guess_ordering_time(rule.slowness, domain, L)]
  const ownNoise = kernels.own_noise_of(rule.facts)
  if (!ownNoise) return {length, plateauRate: 0, orderingTime}
  return {length: kernels.broken_up_length(length, ownNoise), plateauRate: 0, orderingTime: kernels.restoring_time(orderingTime, noise + ownNoise)}
}

/**
 * Python's `Modes`, here of an annealed ring.
 * @param {Simulation} simulation
 * @param {number} p
 */
function ringModes({engine, sizes, setup: {L, nu}}, p) {
  const [ring, count] = [engine.kernels.ring_of(L, p, nu), L <= sizes.small_ring ? L - 1 : 0]
  const lists = emptyLists(engine, count + 1, count)
  engine.kernels.list_ring_modes(ring, lists.rates, lists.weights, lists.drops)
  return completed(engine, {L, ring, torus: {side: 0, dimensions: 0}, ...lists}, engine.kernels.lowest_ring_rate(ring))
}

/**
 * @param {Simulation} simulation
 * @param {number} reach
 */
function torusModes({engine, sizes, network: {L, side, kind}}, reach) {
  const torus = {side, dimensions: kind.dimensions}
  const lists = emptyLists(engine, reach + 1, engine.kernels.count_torus_rates(torus))
  const [cosines, work] = [engine.array(Float64Array, side), engine.array(Float64Array, sizes.torus_work_rows, Math.max(reach + 1, 12))]
  for (const first of range((side >> 1) + 1)) engine.kernels.add_torus_modes(torus, first, cosines, work, lists.rates, lists.weights, lists.drops)
  return completed(engine, {L, ring: {L: 0, nu: 0, gap: 0, stiffness: 0}, torus, ...lists}, engine.kernels.lowest_torus_rate(torus))
}

/** @type {(engine: Engine, rows: number, count: number) => Record<string, Float64Array>} */
const emptyLists = (engine, rows, count) => ({rates: engine.array(Float64Array, count), weights: engine.array(Float64Array, count), drops: engine.array(Float64Array, rows, count)})

/** @type {(engine: Engine, modes: any, distances: number[]) => Float64Array} */
const workFor = (engine, modes, distances) => engine.array(Float64Array, 2 * (distances.length + modes.rates.length + 2 * modes.ring.nu))

/** @type {(engine: Engine, modes: object, lowestRate: number) => any} */
const completed = (engine, modes, lowestRate) => {
  const slowest_rate = engine.kernels.find_slowest_rate({...modes, slowest_rate: NaN}, lowestRate, engine.array(Float64Array, 0), workFor(engine, modes, []))
  return {...modes, slowest_rate}
}

/**
 * @param {Engine} engine
 * @param {any} modes
 * @param {Model} model
 * @returns {Theory}
 */
function summedModes(engine, modes, {noise, up_fraction}) {
  const mean = 2 * up_fraction - 1
  return {
    tau: engine.kernels.settling_time_of(modes.slowest_rate, noise),
    magnetization: (t) => mean * Math.exp(-noise * t),
    disagreement: (distances, t) => engine.briefly(() => {
      const [r, times, out] = [engine.copy(Float64Array, distances), engine.copy(Float64Array, [t]), engine.array(Float64Array, 1, distances.length)]
      engine.kernels.fill_disagreement(modes, noise, mean ** 2, r, times, workFor(engine, modes, distances), out)
      return [...out]
    }),
  }
}

/**
 * The complete graph's closed form, which holds for any start.
 * @param {Simulation} simulation
 * @returns {Theory}
 */
function crowd(simulation) {
  const {engine: {kernels}, setup: {L, noise, start, up_fraction, opinions}, flags} = simulation
  const isTossed = new Uint8Array(L).fill(Number(start === "random"))
  for (const [first, last] of opinions.ranges) isTossed.fill(0, first, last + 1)
  const means = range(L).map((site) => (isTossed[site] && !flags[site] ? 2 * up_fraction - 1 : 2 * simulation.opinion(site, 0) - 1))
  const free = means.filter((_, site) => !flags[site])
  const [F, total] = [free.length, sum(free)]
  const correlation = (total ** 2 - sum(free.map((mean) => mean ** 2))) / Math.max(F * (F - 1), 1)
  const state = {L, noise, free: F, pull: sum(means.filter((_, site) => flags[site])), mean: total / Math.max(F, 1), correlation}
  const [ofSpins, ofPairs, tau] = kernels.crowd_rates(state)
  const at = (t = 0) => kernels.crowd_means(state, Math.exp(-ofSpins * t), Math.exp(-ofPairs * t))
  return {tau, magnetization: (t) => at(t)[1], disagreement: (distances, t) => distances.map(() => Math.max(0, at(t)[0] / (L * (L - 1))))}
}
