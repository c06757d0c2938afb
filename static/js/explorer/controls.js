// @ts-check
// What the explorer's controls show. See controls.py, network_choice.py and rule_choice.py in voterdash/dashboard/views/.
import {RULE_PARAMETERS, SHAPING, show} from "voterdash/explorer/setup.js"

/** @import {Setup, Setups} from "voterdash/explorer/setup.js" */

/**
 * The values that follow from the set-up alone.
 * @param {Setups} setups
 * @param {Setup} setup
 */
export function controlValues(setups, setup) {
  const {fields, rules, says} = setups.declared
  const ofRuns = setups.ofRuns(setup)
  const [kinds, rule] = [ofRuns.map(setups.kind), rules[setup.rule]]
  const {theory, t, strokes, rival_strokes, ...chosen} = setup
  const texts = Object.entries(chosen).map(([name, value]) => [name, typeof value === "boolean" ? value : show(setup, name)])
  const isFixed = kinds.some(({arrays}) => arrays)
  const own = Object.assign({}, ...ofRuns.map((each) => rules[each.rule].parameters).reverse())
  const wordsOf = (name = "") => [[`${name}_label`, own[name].label], [`${name}_help`, own[name].help], [`${name}_stops`, own[name].stops]]
  return {
    ...Object.fromEntries(texts),
    ...Object.fromEntries(SHAPING.map((name) => [`${name}_idle`, isFixed || !kinds.some((kind) => kind.shaped_by.includes(name) && !(name === "p" && kind.dimensions))])),
    ...Object.fromEntries(RULE_PARAMETERS.flatMap((name) => [[`${name}_idle`, !own[name]], ...(own[name] ? wordsOf(name) : [])])),
    ...kinds[0].words,
    ...(kinds[0].arrays ? {topology: "", network: kinds[0].id} : {}), // one of their buttons is chosen
    rule_help: rule.help,
    update_idle: setup.update === fields.update.default && !(rule.takes_updates && Object.keys(kinds[0].scales ?? {}).length > 1),
    start_idle: setup.start === "random" && kinds.every(({is_complete}) => is_complete),
    pictures: ["graph", "rival_graph"].filter((_, index) => kinds[index] && !kinds[index].has_ring_formulas).join(" "),
    side_by_side: setup.versus ? says.one_run : kinds[0].has_ring_formulas ? says.both_rings : says.beside_ring,
    color: "opinion",
    auto: setup.speed === "auto",
    placing_zealots: setup.brush.startsWith("zealot"),
    has_strokes: strokes.length + rival_strokes.length > 0,
    address: setups.address(setup).query,
  }
}
