// @ts-check
// What is known of a set-up before it runs: its closed form, and rough scales as in voterdash/analysis/scales.py.
import {ClosedForm, correlationLength, shortcutProbability} from "voterdash/explorer/closed_form.js"
import {range} from "voterdash/explorer/numbers.js"
import {show} from "voterdash/explorer/setup.js"

/** @import {Declared, Setup} from "voterdash/explorer/setup.js" */

const CURVE_POINTS = 141

export class Prediction {
  /** @type {{t: number[], n_a: number[]}} as far as it has been summed */
  curve = {t: [], n_a: []}

  /**
   * @param {Declared} declared
   * @param {Setup} setup
   */
  constructor({closed_form, objections, parameters, fields, rules}, setup) {
    const {L, p, nu, noise, group} = setup
    const isVoterLaw = rules[setup.rule].has_voter_times[group - 1] || (!p && rules[setup.rule].is_voter_on_plain_ring[nu - 1])
    const changed = parameters.filter((name) => show(setup, name) !== fields[name].default && !(isVoterLaw && name === "rule"))
    this.whyNone = changed.map((name) => objections[`${name}=${show(setup, name)}`] ?? objections[name]).find(Boolean) ?? ""
    this.isQuenched = setup.topology === "quenched" && p > 0
    /** On a quenched ring it is that of the annealed one. */
    this.annealed = this.whyNone || !setup.theory ? null : new ClosedForm(closed_form, setup)
    /** Whether the scales come from a theory. Mere guesses name no phase of the run. */
    this.hasScales = isVoterLaw
    const tauAt = (shortcuts = 0) => new ClosedForm(closed_form, {L, nu, p: shortcuts, noise: 0, up_fraction: 0.5}).tau
    const [q, xi, tau] = [shortcutProbability(L, p, nu), correlationLength(setup), tauAt(p)]
    const stretch = 1 + 0.8 / (p * correlationLength({p, nu, noise: 0}))
    this.length = this.isQuenched ? Math.min(xi + 0.8 / p, correlationLength({p: 0, nu, noise})) : xi
    this.plateauTime = 5 / ((this.isQuenched ? Math.min(q, p ** 2 / 2) : q) + noise)
    this.orderingTime = this.isQuenched ? Math.min(tau * stretch, Math.max(tau, tauAt(0))) : tau
    if (!isVoterLaw) {
      const domain = Math.min(L / Math.PI, 1 + 1 / p)
      this.length = Math.min(domain, L / 8)
      this.plateauTime = Infinity
      this.orderingTime = rules[setup.rule].slowness[group - 1] * (domain ** 2 + Math.log(L))
    }
    this.settlingTime = Math.min(this.plateauTime, this.orderingTime) / 2
  }

  /**
   * Sums more of the curve of n_A. Returns whether it is whole.
   * @param {number} deadline
   */
  extend(deadline) {
    const {annealed, curve} = this
    while (annealed && curve.t.length < CURVE_POINTS) {
      if (performance.now() > deadline) return false
      const share = curve.t.length / (CURVE_POINTS - 2)
      const t = share > 1 ? 1e12 : 0.05 * (600 * annealed.tau) ** share
      curve.t.push(t)
      curve.n_a.push(Math.max(0, annealed.disagreement([1], t)[0] / 2))
    }
    return true
  }

  /**
   * Where to measure C(r) at time t: evenly as far as the domains have grown, and across the ring for the background.
   * @param {Setup} setup
   * @param {number} t
   * @param {Declared["fit"]} fit
   */
  distancesAt({L, nu}, t, {near_points, far_points}) {
    const grown = 2 ** Math.ceil(Math.log2(Math.max(8, nu * Math.sqrt(t))))
    const last = Math.floor(Math.min(Math.max(5 * Math.min(this.length, grown), nu + 6, 8), L >> 2))
    const [step, first] = [Math.ceil(last / near_points), Math.ceil((3 * L) / 8)]
    const near = range(Math.floor(last / step) + 1).map((index) => index * step)
    const far = range(far_points).map((index) => Math.floor(first + (index * ((L >> 1) - first)) / (far_points - 1)))
    return [...new Set([...near, 1, ...far])].sort((a, b) => a - b)
  }
}
