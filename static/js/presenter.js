// @ts-check
// The presenter's page, which steers the lecture.
import {play} from "voterdash/player.js"
import {steer} from "voterdash/steering.js"

export function start() {
  play((handlers) => steer(handlers, {rejoins: true}), {role: "presenter"})
}
