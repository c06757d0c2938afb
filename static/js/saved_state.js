// @ts-check
// Asks the server for the pins, the sweep and the lesson's step that this tab had before a reload.
// See voterdash/dashboard/session/saved_state.py.

/** @import {Link} from "voterdash/link.js" */

const KEY = "voterdash-saved-state"

/**
 * @param {string} token under which the server keeps what this page makes
 * @param {Link} link
 */
export function resumeAfterReload(token, link) {
  const [visit] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"))
  try {
    const earlier = sessionStorage.getItem(KEY)
    sessionStorage.setItem(KEY, token)
    if (earlier && earlier !== token && visit?.type === "reload") link.send("resume", earlier)
  } catch {
    // A page that is embedded in another site may have no storage.
  }
}
