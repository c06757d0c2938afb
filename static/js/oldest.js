// @ts-check
// Tells a browser that is too old so. It runs as a plain script ahead of Bokeh, which such a browser may not even
// be able to read, so it keeps to old syntax.

addEventListener("DOMContentLoaded", () => {
  // Safari gained adopted style sheets together with the class syntax that Bokeh 3.10 is written in.
  if ("adoptedStyleSheets" in document && CSS.supports("container-type", "inline-size")) return

  const [notice, dismiss] = [document.createElement("div"), document.createElement("button")]
  notice.setAttribute("role", "alert")
  notice.textContent = "This browser is too old for voterdash, and the page may stay empty or look wrong. " +
    "It needs Safari or iOS 16.4, Chrome or Edge 105, or Firefox 110. "
  notice.style.cssText = "position: fixed; z-index: 99; top: 0; left: 0; right: 0; padding: 1em; " +
    "background: #fff3d6; color: #16202e; font: 18px/1.5 sans-serif"
  dismiss.textContent = "Dismiss"
  dismiss.addEventListener("click", () => notice.remove())
  notice.appendChild(dismiss)
  document.body.appendChild(notice)
})
