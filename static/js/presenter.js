// @ts-check
// The presenter's page, which steers the lecture.
import {play} from "voterdash/player.js"
import {steer} from "voterdash/steering.js"

/** @import {Values} from "voterdash/player.js" */

const LARGEST_QUESTION = 0.062 // type sizes, as shares of the window's height
const LARGEST_LESSON = 0.028
const SMALLEST_PX = 15

export function start() {
  const {root, values} = play((handlers) => {
    /** @param {Values[]} frames */
    const onFrame = (...frames) => {
      handlers.onFrame(...frames)
      if (frames.some((frame) => "upload_open" in frame || "upload_title" in frame)) reading.classList.remove("revealed")
      if (frames.some((frame) => "asking" in frame || "lesson" in frame)) fitLesson()
    }
    return steer({...handlers, onFrame})
  }, {role: "presenter"})
  const lesson = /** @type {HTMLElement} */ (root.querySelector(".lesson"))
  new ResizeObserver(fitLesson).observe(lesson)
  // The form on how a file is read quotes the file, so on a projector it opens covered. See hall.css.
  const reading = /** @type {HTMLElement} */ (root.querySelector(".reading"))
  const cover = reading.appendChild(/** @type {HTMLElement} */ (root.querySelector(".reading-cover")))
  cover.querySelector("button")?.addEventListener("click", () => reading.classList.add("revealed"))

  /** In the largest type at which all of it fits. See vote.css and screens.css. */
  function fitLesson() {
    const largest = root.classList.toggle("asking", Boolean(values.asking)) ? LARGEST_QUESTION : LARGEST_LESSON
    for (let size = Math.max(largest * innerHeight, SMALLEST_PX); size >= SMALLEST_PX; size *= 0.96) {
      lesson.style.setProperty("--lesson-size", `${size}px`)
      if (lesson.scrollHeight <= lesson.clientHeight) return
    }
  }
}
