// @ts-check
// The player inside a Panel component, fed by the viewer's own session. See voterdash/dashboard/transport/page.py.
import {Plots} from "voterdash/internals.js"
import {Link} from "voterdash/link.js"
import {App} from "voterdash/main.js"
import {showWayBack} from "voterdash/way_back.js"

/** @param {{model: any}} component */
export function render({model}) {
  const {html, standalone} = model
  const channel = {
    inNotebook: !standalone,
    send: (/** @type {object} */ message) => model.send_msg(message),
    listen: (/** @type {Link} */ link) => {
      model.on("msg:custom", (/** @type {string} */ text) => link.receive(JSON.parse(text)))
      model.document.on_event("connection_lost", () => link.lose())
    },
  }
  const connect = (/** @type {any} */ handlers) => new Link(channel, handlers)
  const app = new App({html, standalone, showsAddress: standalone, plots: new Plots(model.blueprints), connect})
  if (model.beside_lecture) showWayBack(app, () => app.link.send("vote_changed"))
  model.on("remove", () => app.remove())
  return app.frame
}
