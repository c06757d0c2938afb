// @ts-check
// "Try it yourself": a student's own session, with a way back to the lecture.
import {play} from "voterdash/player.js"
import {steer} from "voterdash/steering.js"

export function start() {
  play((handlers) => steer(handlers, {rejoins: false}), {role: "own", showsAddress: true})
}
