// @ts-check
// Hides a recording's still picture while the rest of the file loads, as it would give a lesson's answer away. It comes
// back if recording.js never starts. This is a plain script in old syntax, for browsers that cannot read the others.
{
  const still = /** @type {HTMLElement} */ (document.getElementById("still"))
  still.hidden = true
  addEventListener("DOMContentLoaded", () => {
    if (still.dataset.started) return
    still.getElementsByTagName("span")[0].textContent = "the file is incomplete, or this browser is too old"
    still.hidden = false
  })
}
