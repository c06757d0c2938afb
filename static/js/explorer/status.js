// @ts-check
// The state of the explorer's runs. The words and the choice among them are those of voterdash/plots/live_cases.py.
import {choose, fill, fixed, plain, range} from "voterdash/explorer/numbers.js"
import {hasRun, WORD} from "voterdash/explorer/simulation.js"
import {countOf} from "voterdash/explorer/voters.js"

/** @import {Run} from "voterdash/explorer/run.js" */
/** @typedef {{runs: Run[], names: string[]}} Scene The runs on show. Each of two has a name, which tells it from the other. */

/**
 * @param {Scene} scene
 * @param {boolean} followsUpdates whether each update is to show in the time
 * @param {boolean} wantsTally
 */
export function statusOf({runs, names}, followsUpdates, wantsTally) {
  const [first, last] = [runs[0], runs[runs.length - 1]]
  const run = first.finished && last.simulation.t > first.simulation.t ? last : first
  const [{says, cases}, {t}] = [run.declared, run.simulation]
  const time = (/** @type {Run} */ {simulation, setup}) => (followsUpdates && simulation.updates ? simulation.t.toFixed(Math.ceil(Math.log10(setup.L))) : plain(simulation.t))
  const isInStep = last.finished || Math.abs(last.simulation.t - t) <= Math.max(2, 0.2 * Math.max(t, last.simulation.t))
  const facts = factsOf(run)
  const phase = choose(cases.PHASES, facts)
  const values = [run === first ? "" : `${names[1]}: `, fixed(run.activity().shown, 4), signed(facts.magnetizations[run.shown]), choose(cases.AGREEMENT, facts), phase]
  return {
    status: fill(says.status, isInStep ? time(run) : `${time(run)} and ${time(last)}`, ...values),
    phase,
    outcome: runs.map((each, index) => outcomeOf(each, names[index])).filter(Boolean).join(" "),
    tally: wantsTally || isUnusual(first) ? choose(cases.TALLY, run === first ? facts : factsOf(first)) : "",
  }
}

/**
 * What ends any consensus that the runs could reach, noise aside. See `what_upsets` in voterdash/model/outcome.py.
 * @param {Run} run
 */
export function whatUpsets({declared: {says}, simulation: {rule, zealotOpinions}}) {
  if (!rule.finalOpinions.length) return says.restless_rule
  return zealotOpinions.some((opinion) => !rule.finalOpinions.includes(opinion)) ? says.restless_zealots : ""
}

/**
 * What the cases ask about. `facts_of` in voterdash/dashboard/views/status.py gives the same.
 * @param {Run} run
 */
function factsOf(run) {
  const {simulation, setup, prediction, kind} = run
  const {zealotOpinions, rule: {finalOpinions}} = simulation
  const magnetizations = simulation.magnetizations()
  const winners = magnetizations.filter((_, each) => !hasRun(simulation.undecided, each))
  const [stuck, ups] = [range(WORD).filter((each) => hasRun(simulation.stuck, each)).length, winners.filter((m) => m > 0).length]
  const facts = {
    ...{magnetizations, t: simulation.t, finished: run.finished, noise: setup.noise, upset: whatUpsets(run), painted: run.strokeCount},
    ...{opposed_zealots: zealotOpinions.length > 1, divided: kind.divided, stuck, all_stuck: stuck && stuck + winners.length === WORD},
    ...{guessed: !prediction.hasScales, plateau_time: prediction.plateauTime, ordering_time: prediction.orderingTime},
    ...{on_ring: kind.has_ring_formulas, complete: kind.is_complete, block: setup.start === "block", early_phase: kind.early_phase},
    agreeing: magnetizations.filter((m) => Math.abs(m) === 1).length,
    agreed: magnetizations.filter((m) => finalOpinions.includes(m)).length,
    only_final: finalOpinions.length === 1 && (finalOpinions[0] > 0 ? "+1" : "−1"),
    ...{won: winners.length, ups, downs: winners.length - ups, share_won: percent(ups / winners.length, 0)},
    ...{predicts: setup.theory && prediction.hasScales, zealots: zealotOpinions.length, zealots_share: zealotOpinions[0] > 0 ? "100%" : "0%"},
    ...{starting_share: percent(run.startingShare, 1), by_influence: kind.arrays?.[`table_${setup.update}`], by_degree: !(kind.is_regular || (kind.has_ring_formulas && !setup.p))},
  }
  return {...facts, chance: choose(run.declared.cases.CHANCE, facts)}
}

/**
 * Whether the tally is of interest although it was not asked for.
 * @param {Run} run
 */
function isUnusual({setup, simulation, kind, finished}) {
  const startsEvenly = setup.start === "random" && !countOf(setup.opinions) && setup.up_fraction === 0.5
  return !startsEvenly || simulation.zealotOpinions.length || kind.divided || !simulation.rule.facts.is_symmetric || finished
}

/**
 * @param {Run} run
 * @param {string} name
 */
function outcomeOf({declared: {says}, simulation, shown, finished, hasEnded}, name) {
  const ended = fill(says.all_agreed, plain(simulation.t))
  if (name) return finished ? `${name}: ${ended.replace("All", "all")}.` : ""
  const won = hasEnded ? fill(says.won, simulation.opinion(0, shown) ? says.up : says.down, plain(simulation.consensusTime(shown))) : ""
  return finished ? `${won} ${ended}: stopped.` : won
}

/** @type {(share: number, decimals: number) => string} */
const percent = (share, decimals) => `${fixed(100 * share, decimals)}%`

/**
 * Zero has no sign, and ±1.00 is kept for consensus.
 * @param {number} magnetization
 */
function signed(magnetization) {
  const size = fixed(Math.abs(magnetization) === 1 ? 1 : Math.min(Math.abs(magnetization), 0.99), 2)
  if (!Number(size)) return size
  return (magnetization > 0 ? "+" : "−") + size
}
