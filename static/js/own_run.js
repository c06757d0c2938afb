// @ts-check
// "Try it yourself": the explorer, with the way back to the lecture.
import {start as explore} from "voterdash/explorer/source.js"
import {showWayBack} from "voterdash/way_back.js"

/** @param {import("voterdash/explorer/source.js").Built} built */
export async function start(built) {
  const app = await explore(built)
  if (app) showWayBack(app)
}
