// @ts-check
// C(r) without its background. Its ξ is fitted by the kernels of voterdash/analysis/decay.py.

/** @import {Simulation} from "voterdash/explorer/simulation.js" */

export class Profile {
  /**
   * @param {Simulation} simulation
   * @param {number[]} distances
   * @param {number[]} correlation
   */
  constructor({engine, setup, network}, distances, correlation) {
    this.engine = engine
    this.setup = setup
    const isAround = network.kind.has_ring_formulas
    const far = engine.kernels.first_far_distance(setup.L)
    const near = [...distances.keys()].filter((index) => (isAround ? distances[index] < far : index && !Number.isNaN(correlation[index])))
    this.r = [...(isAround ? [] : [0]), ...near.map((index) => distances[index])]
    this.raw = [...(isAround ? [] : [1]), ...near.map((index) => correlation[index])]
    const beyond = isAround ? correlation.slice(near.length) : correlation.slice(0, 1)
    const [background, scatter] = engine.briefly(() => engine.kernels.background_of(engine.copy(Float64Array, beyond)))
    this.connected = this.raw.map((value) => (value - background) / (1 - background || NaN))
    this.scatter = scatter
  }

  /** @returns {number[]} the first and the stop of the points that stand clear of the noise */
  signal() {
    const {engine} = this
    return engine.briefly(() => engine.kernels.find_signal(engine.copy(Float64Array, this.r), engine.copy(Float64Array, this.connected), this.scatter, this.setup.nu))
  }

  /**
   * An exponential through some points. Its ξ is NaN if they have none.
   * @param {number} noise the error of the points, which excuses that much of a bend
   * @returns {{xi: number, amplitude: number, bend: number, points: number[]}}
   */
  fit(noise, [first, stop] = this.signal()) {
    const [{engine}, points, values] = [this, this.r.slice(first, stop), this.connected.slice(first, stop)]
    return engine.briefly(() => ({...engine.kernels.fit_decay(this.setup.L, engine.copy(Float64Array, points), engine.copy(Float64Array, values), noise), points}))
  }
}
