// A card: a title, a legend, one or more plots, and words about the result.

function card(spec, wire) {
  const ask = (type) => () => wire.send({type, key: spec.key})
  const title = el("h2")
  const hint = el("span.hint")
  const controls = el(".inline")
  const unzoom = button(".quiet", "Reset zoom", ask("unzoom"))
  const menu = dropdown("⋯")
  const items = menu.lastChild
  const legend = el(".legend")
  const area = el(".pictures", {role: "img"})
  const headline = el("strong")
  const note = el("span")
  const words = el("p.note", {}, headline, note)
  const table = el("table")
  const problem = el("p.problem", {role: "alert"})
  const bar = el("progress", {max: 1, "aria-label": "Progress"})
  const busy = el(".busy", {}, "Computing", bar, button(".quiet", "Stop", ask("stop")))
  const stopped = el(".busy", {}, "Stopped early", button(".quiet", "Resume", ask("resume")))
  const head = el("header", {}, title, hint, controls, unzoom, menu)
  const rows = el(".rows", {tabindex: 0, role: "group"}, table)
  const style = `--columns:${spec.size[0]};--rows:${spec.size[1]};--pictures:${spec.pictures.length}`
  const node = el("section.card", {"data-view": spec.key, style}, head, legend, area, rows, words, problem, busy, stopped)

  const offers = ([pictures, zoomable, files]) => [
    ...(pictures ? [["png", "Save figure as PNG"], ["svg", "Save figure as SVG"]] : []),
    ...files,
    ["csv", "Save data as CSV"],
    ["python", "Show the Python"],
    ...(zoomable ? [["closer", "Zoom in"], ["wider", "Zoom out"]] : []),
  ].map(([type, label]) => button("", label, ask(type)))
  const slots = (pictures) =>
    pictures.map(([id, weight, square]) => el(square ? ".slot.square" : ".slot", {style: `flex:${weight}`, "data-figure": id}))
  const tableRow = (row, k) => el("tr", {}, ...row.map((cell, j) => el(cell && !(k && j) ? "th" : "td", {}, cell)))

  return {
    node,
    area,
    spec: () => spec,
    update(next) {
      const signature = JSON.stringify(next) + next.controls.map(({key}) => wire.waiting(key))
      if (signature === node.signature) return
      node.signature = signature
      spec = next
      const flags = {stale: spec.stale, working: spec.working, plotted: spec.pictures.length > 0, abreast: spec.abreast}
      for (const [name, on] of Object.entries({...flags, banner: !flags.plotted && !spec.size[1] && !spec.hint})) node.classList.toggle(name, on)
      for (const part of [area, rows]) part.ariaLabel = spec.title
      menu.firstChild.ariaLabel = menu.firstChild.title = `Export and more: ${spec.title}`
      hint.title = spec.hint
      for (const [part, text] of [[hint, spec.hint], [problem, spec.problem]]) say(part, text)
      for (const [part, text] of [[headline, spec.headline], [note, spec.note]]) explain(part, text)
      ;(node.classList.contains("banner") ? say : explain)(title, spec.title)
      words.hidden = !spec.headline && !spec.note
      rows.hidden = !spec.rows.length
      menu.hidden = !spec.exports
      unzoom.hidden = !spec.zoomed
      busy.hidden = spec.progress == null
      stopped.hidden = !spec.stopped
      if (spec.progress) bar.value = spec.progress
      else bar.removeAttribute("value")
      showControls(controls, spec.controls, wire)
      fill(items, [flags.plotted, spec.zoomable, spec.files], offers)
      fill(legend, spec.legend, (entries) => entries.map((entry) => el("span", {}, ...legendParts(entry))))
      fill(area, spec.pictures, slots)
      fill(table, spec.rows, (rows) => rows.map(tableRow))
    },
  }
}
