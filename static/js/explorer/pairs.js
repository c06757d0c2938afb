// @ts-check
// How many pairs of voters disagree, at each distance. See voterdash/engine/pair_counter.py.
import {mean, range} from "voterdash/explorer/numbers.js"
import {WORD} from "voterdash/explorer/simulation.js"
import {ALL} from "voterdash/explorer/stuck.js"

/** @import {Simulation} from "voterdash/explorer/simulation.js" */

export const ANY_PAIR = -1

export class PairCounter {
  /** @param {Simulation} simulation */
  constructor(simulation) {
    const {engine, network} = simulation
    const {kind, L, side} = network
    this.simulation = simulation
    /** How many links far C(r) is measured off the ring. */
    this.reach = side ? Math.min(side >> 1, kind.reach) : kind.reach
    this.isSampled = !(kind.has_ring_formulas || kind.is_complete) && L > simulation.sizes.most_unsampled
    this.differences = engine.array(BigUint64Array, kind.has_ring_formulas ? L : network.ends.length / 2)
    const nothing = {nodes: engine.array(Uint32Array, 0, 2), spans: [[0, 0]]}
    /** The pairs at distance r are the rows of `nodes` from spans[r][0] up to spans[r][1]. */
    this.listed = kind.has_ring_formulas || this.reach < 2 ? nothing : this.isSampled ? this.samplePairs() : this.listPairs()
  }

  /** Each run's n_A. */
  activities() {
    const {simulation, differences} = this
    const {halves, network} = simulation
    const {L, kind, offsets, ends} = network
    if (kind.is_complete) return this.anyPairs()
    const out = new Int32Array(differences.buffer, differences.byteOffset, 2 * differences.length)
    if (kind.has_ring_formulas) for (let i = 0; i < 2 * L; i++) out[i] = halves[i] ^ halves[i + 2 < 2 * L ? i + 2 : i & 1]
    for (let site = 0, used = 0; site < L && !kind.has_ring_formulas; site++) {
      for (let link = offsets[site]; link < offsets[site + 1]; link++) {
        if (ends[link] < site) continue
        out[used++] = halves[2 * site] ^ halves[2 * ends[link]]
        out[used++] = halves[2 * site + 1] ^ halves[2 * ends[link] + 1]
      }
    }
    return simulation.ones(differences).map((count) => count / differences.length)
  }

  /**
   * C(r), as the mean of all runs. NaN at a distance that no pair has.
   * @param {number[]} distances
   */
  correlation(distances) {
    const {engine, spins, network} = this.simulation
    if (!network.kind.has_ring_formulas) return distances.map((r) => 1 - 2 * this.shareAlongLinks(r))
    return engine.briefly(() => {
      const counts = engine.array(BigInt64Array, distances.length)
      engine.kernels.count_disagreements(spins, engine.copy(BigInt64Array, distances), ALL, counts)
      return Array.from(counts, (count) => 1 - (2 * Number(count)) / (WORD * network.L))
    })
  }

  /**
   * @private
   * @param {number} r
   */
  shareAlongLinks(r) {
    if (r <= 1) return mean(r === ANY_PAIR ? this.anyPairs() : this.activities())
    const [{engine, spins, counts}, {nodes, spans}] = [this.simulation, this.listed]
    engine.briefly(() => engine.kernels.count_listed(spins, nodes, engine.copy(BigInt64Array, spans[r]), ALL, counts.subarray(0, 1)))
    return Number(counts[0]) / (WORD * (spans[r][1] - spans[r][0]))
  }

  /** @private */
  anyPairs() {
    const {L} = this.simulation.network
    return this.simulation.ones(this.simulation.spins).map((ups) => (2 * ups * (L - ups)) / (L * (L - 1)))
  }

  /** @private */
  listPairs() {
    const [{engine, network}, {reach}] = [this.simulation, this]
    const {L, offsets, ends} = network
    const nodes = engine.array(Uint32Array, (L * (L - 1)) / 2, 2)
    const starts = Array(reach + 1).fill(0)
    engine.briefly(() => {
      const table = engine.array(Uint16Array, L, L)
      engine.kernels.fill_distance_table(offsets, ends, reach, engine.array(Uint32Array, L + 1), engine.array(Uint32Array, L).fill(L), table)
      for (const r of table) if (r) starts[r]++
      for (let r = 1; r <= reach; r++) starts[r] += starts[r - 1]
      engine.kernels.sort_pairs(table, engine.copy(BigInt64Array, starts), nodes)
    })
    return {nodes, spans: starts.map((stop, r) => [starts[r - 1] ?? 0, stop])}
  }

  /** @private */
  samplePairs() {
    const [{engine, network, sizes}, {reach}] = [this.simulation, this]
    const {L, offsets, ends} = network
    const samples = engine.array(Uint32Array, reach + 1, sizes.sample, 2)
    const spans = engine.briefly(() => {
      const [seen, efforts] = [0, 1].map(() => engine.array(BigInt64Array, reach + 1))
      const [sources, place] = [range(L), [0, reach, 0, 0, 0, 0, 0]].map((values) => engine.copy(BigInt64Array, values))
      const search = {queue: engine.array(Uint32Array, L + 1), marks: engine.array(Uint32Array, L).fill(L), sources, efforts, place}
      engine.kernels.sample_pairs(offsets, ends, search, samples, seen, Number.MAX_SAFE_INTEGER)
      return Array.from(seen, (count, r) => [r * sizes.sample, r * sizes.sample + Math.min(Number(count), sizes.sample)])
    })
    return {nodes: Object.assign(samples.subarray(), {shape: [samples.length / 2, 2]}), spans}
  }
}
