// @ts-check
// A rule with its parameters' values, on one kind of network. See voterdash/rules/rule.py.
import {possibleDegrees} from "voterdash/explorer/network.js"
import {range} from "voterdash/explorer/numbers.js"

/** @import {Engine} from "voterdash/explorer/engine.js" */
/** @import {Network} from "voterdash/explorer/network.js" */
/** @import {Declared, Kind, Model} from "voterdash/explorer/setup.js" */

export class Rule {
  /**
   * @param {Engine} engine
   * @param {Declared} declared
   * @param {Kind} kind
   * @param {Model} model
   */
  constructor(engine, {rules, sizes}, kind, model) {
    this.engine = engine
    this.sizes = sizes
    this.kind = kind
    this.model = model
    this.declared = rules[model.rule]
    const {steps, numbers} = this.declared
    this.program = {steps: engine.copy(BigInt64Array, steps), numbers: engine.copy(Float64Array, numbers), stack: engine.array(Float64Array, steps.length)}
    this.program.numbers.set([model.a, model.b, model.group], sizes.first_parameter)
    this.degrees = possibleDegrees(engine, kind, model)
    this.facts = this.factsAt(this.degrees)
    this.isVoterLaw = Boolean(this.facts.is_linear && (!kind.has_weights || this.declared.takes_updates))
    /** The opinions on which a consensus lasts, noise aside. */
    this.finalOpinions = [-1, 1].filter((opinion) => !this.side(opinion).unopposed)
    this.hearsFarSites = kind.is_annealed && model.p > 0
  }

  /** @param {number} opinion */
  side(opinion) {
    return opinion > 0 ? this.facts.up : this.facts.down
  }

  /** The name of its update loop. */
  get kernel() {
    return this.declared.kernels[this.kind.is_complete ? "complete" : this.kind.has_ring_formulas ? "ring" : "graph"]
  }

  get slowness() {
    return this.engine.kernels.find_slowness(this.program, this.degrees[0])
  }

  /**
   * @param {Network} network
   * @param {boolean} hasZealots
   */
  canStick({nu, ends}, hasZealots) {
    const {kind, model} = this
    if (kind.has_weights && this.declared.sticks_with_weights) return true
    const onRing = kind.has_ring_formulas && !(model.p && !kind.is_annealed) && !ends.length && this.degrees.includes(2 * nu) ? nu : 0
    return this.engine.kernels.can_stick(this.facts, hasZealots, kind.is_complete ? model.L : 0, onRing, onRing ? this.factsAt([2 * nu]) : this.facts)
  }

  /**
   * Up to how many listed neighbours can be against a voter who has no chance to flip.
   * @param {number} own
   * @param {number} degree
   */
  tolerance(own, degree) {
    return this.engine.kernels.find_tolerance(this.program, own, degree, this.hearsFarSites ? this.degrees[this.degrees.length - 1] - degree : 0)
  }

  /**
   * The fields of Python's `Contacts` that its kernel needs, besides the network's own.
   * @param {Network} network
   * @param {number[]} degrees that occur, if links are stored
   */
  inputs(network, degrees) {
    const {engine, model} = this
    const needs = (name = "") => this.declared.inputs.includes(name)
    const far_counts = engine.array(BigUint64Array, needs("far_counts") && this.hearsFarSites ? this.sizes.far_counts : 0)
    if (far_counts.length) engine.kernels.fill_far_counts(model.L, model.p, model.nu, far_counts)
    const weights = network.unpacked(Float64Array, needs("weights") ? "weights" : "")
    const inputs = {group: needs("group") ? model.group : 1, far_counts, weights, is_symmetric: this.facts.is_symmetric}
    if (!needs("chances")) return {...inputs, rows: network.ends.subarray(0, 0), chances: far_counts.subarray(0, 0)}
    const occurring = degrees.length ? degrees : this.degrees
    const rows = engine.array(Uint32Array, Math.max(...occurring) + 1)
    for (const degree of occurring) rows[degree] = 1
    const chances = engine.array(BigUint64Array, engine.kernels.place_rows(rows))
    engine.kernels.fill_table(this.program, model.noise, rows, chances)
    const heard = this.kind.arrays?.heard_ends ? {offsets: network.unpacked(Uint32Array, "heard_offsets"), ends: network.unpacked(Uint32Array, "heard_ends")} : {}
    return {...inputs, rows, chances, ...heard}
  }

  /**
   * @private
   * @param {number[]} degrees
   */
  factsAt(degrees) {
    const {engine} = this
    return engine.briefly(() => {
      const [degree, against] = [degrees.flatMap((k) => Array(k + 1).fill(k)), degrees.flatMap((k) => range(k + 1))]
      return engine.kernels.find_facts(this.program, engine.copy(BigInt64Array, degree), engine.copy(BigInt64Array, against))
    })
  }
}
