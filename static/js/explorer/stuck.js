// @ts-check
// The search for runs that can never agree. It sets up and calls the kernels of voterdash/engine/stuck.py.
import {range} from "voterdash/explorer/numbers.js"

/** @import {Simulation} from "voterdash/explorer/simulation.js" */

export const ALL = 2n ** 64n - 1n

/**
 * Those of `runs` that can reach no lasting consensus, and about how many links were followed to find them.
 * @param {Simulation} simulation
 * @param {bigint} runs
 */
export function findStuck(simulation, runs) {
  const found = {runs, links: 0}
  for (const winner of simulation.rule.finalOpinions) {
    if (found.runs && simulation.network.kind.is_complete) found.runs &= holdOutInCrowd(simulation, -winner)
    else if (found.runs) simulation.engine.briefly(() => holdOut(simulation, -winner, found))
  }
  return found
}

/**
 * Keeps those of the runs in which some voters can never give up this opinion.
 * @param {Simulation} simulation
 * @param {number} own
 * @param {{runs: bigint, links: number}} found
 */
function holdOut({engine, network, rule, spins, contacts, degrees, sizes}, own, found) {
  const {L, nu, ends, kind} = network
  /** @type {Record<number, number>} */
  const byDegree = {}
  const [tolerance, starts, cursor] = [L, L + 1, 2].map((length) => engine.array(BigInt64Array, length))
  for (let site = 0, start = 0; site < L; site++) {
    const degree = degrees[site] ?? 2 * nu
    byDegree[degree] ??= kind.has_weights ? sizes.tolerated_weight : rule.tolerance(own, degree)
    start += 32 - Math.clz32(Math.max(byDegree[degree], 0))
    tolerance[site] = BigInt(byDegree[degree])
    starts[site + 1] = BigInt(start)
  }
  const [digits, held, lost] = [Number(starts[L]), L, L].map((length) => engine.array(BigUint64Array, length))
  const offsets = network.offsets.length ? network.offsets : engine.array(Uint32Array, L + 1)
  const search = {nu, offsets, ends, sway: network.unpacked(Uint32Array, "sway"), zealots: contacts.zealots, starts, digits, held, lost, queue: engine.array(Uint32Array, L), cursor}
  engine.kernels.begin_search(search, spins, own > 0 ? ALL : 0n, found.runs, tolerance)
  while (engine.kernels.wear_down(search, sizes.links_per_slice)) found.links += sizes.links_per_slice
  found.runs = held.reduce((runs, word) => runs | word)
}

/**
 * The runs on the complete graph in which an opinion has a zealot, or would stop losing voters.
 * @param {Simulation} simulation
 * @param {number} own
 */
function holdOutInCrowd(simulation, own) {
  if (simulation.zealotOpinions.includes(own)) return ALL
  const [ups, {L}] = [simulation.ones(simulation.spins), simulation.network]
  const holdsOut = (run = 0) => (own > 0 ? L - ups[run] : ups[run]) <= simulation.rule.side(own).most_withstood
  return range(ups.length).filter(holdsOut).reduce((runs, run) => runs | (1n << BigInt(run)), 0n)
}
