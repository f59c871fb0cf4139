// The frame around the cards, and the conversation with the server.

/** One message is in flight at a time, and a newer value replaces a waiting one: no backlog. */
function connect(model) {
  const queue = []
  let flying = null
  let count = 0
  const pump = () => {
    if (flying || !queue.length) return
    flying = {...queue.shift(), number: ++count}
    model.send_msg(flying)
  }
  const wire = {
    send(message) {
      const last = queue.at(-1)
      if (last?.type === "set" && message.type === "set" && last.key === message.key) queue.pop()
      queue.push(message)
      wire.onsend()
      pump()
    },
    set: (key, text) => wire.send({type: "set", key, text}),
    waiting: (key) => [flying, ...queue].some((message) => message?.type === "set" && message.key === key),
    idle: () => !flying && !queue.length,
    answered(number) {
      if (flying && number >= flying.number) flying = null
      pump()
    },
  }
  return wire
}

async function copyText(text, near) {
  // The clipboard API exists only on HTTPS and localhost, and classrooms often have neither.
  if (navigator.clipboard) return navigator.clipboard.writeText(text)
  const area = el("textarea", {}, text)
  near.append(area)
  area.select()
  document.execCommand("copy")
  area.remove()
}

function switchTheme() {
  const theme = document.documentElement.dataset.theme === "dark" ? "light" : "dark"
  document.documentElement.dataset.theme = theme
  try { localStorage.setItem("boombust-theme", theme) } catch {}
  repaintPlots()
}

export function render({model}) {
  const wire = connect(model)
  const part = Object.fromEntries(
    ["brand", "chips", "tabs", "pickers", "equations", "beneath", "controls", "folds", "grid"].map((name) => [name, el(`.${name}`)]),
  )
  const more = el("select", {"aria-label": "More presets", onchange: () => more.value && wire.send({type: "preset", key: more.value})})
  const nav = el("nav", {"aria-label": "Labs"})
  const [question, story, source, problems] = [el("h1"), el("p.story"), el("p.source"), el("ul")]
  const dismiss = button(".quiet", "Dismiss", () => wire.send({type: "dismiss"}))
  const notice = el(".notice", {role: "alert"}, el("", {}, el("strong", {}, "Something could not be used."), problems), dismiss)
  const lost = el(".notice.lost", {role: "alert", hidden: ""}, "The connection to the server was lost, so the pictures no longer follow the controls.", button("", "Reload this view", () => location.reload()))
  const toast = el(".toast", {role: "status", hidden: ""})
  const code = el("pre", {tabindex: 0})
  const copy = (text, near) => copyText(text, near).then(() => tell("Copied."), () => tell("The browser would not copy it."))
  const dialog = el("dialog", {"aria-label": "Python"}, el("h2", {}, "Recompute this in Python"), code,
    el(".buttons", {}, button(".primary", "Copy", () => copy(code.textContent, dialog)), button("", "Close", () => dialog.close())))
  const openScenario = (packed) => wire.send({type: "open", ...(scenario = packed)})
  const scenarioPicker = filePicker(".json", openScenario)
  const share = dropdown("Share", [
    ["Save scenario", () => wire.send({type: "save"})],
    ["Open scenario…", () => scenarioPicker.click()],
  ])
  const tools = el(".tools", {}, scenarioPicker, share,
    button(".quiet", "Copy link", () => copy(new URL(`?${panel.link}`, location.href).href, page)),
    button(".quiet", "◐", switchTheme, {"aria-label": "Switch between light and dark", title: "Light or dark"}))
  const page = el(".page", {hidden: ""},
    el("header.top", {}, part.brand, nav, tools), lost, notice,
    el("main", {},
      el(".intro", {}, question, el(".presets", {}, part.chips, more)),
      el(".side", {}, el(".about", {}, part.pickers, story, part.equations, part.beneath), el(".dock", {}, part.controls, part.folds), source),
      el(".stage", {}, part.tabs, part.grid)),
    dialog, toast)
  page.addEventListener("pointerdown", (event) => {
    for (const menu of page.querySelectorAll(".menu[open]")) menu.open = event.composedPath().includes(menu)
  })

  let lab, scenario, panel, cards = [], toastTimer, linkTimer, ticking, lastTick = 0
  function tell(text) {
    say(toast, text)
    clearTimeout(toastTimer)
    toastTimer = setTimeout(() => say(toast, ""), 2500)
  }
  const markBusy = () => page.toggleAttribute("data-busy", !wire.idle() || Boolean(panel?.busy) || cards.some((spec) => spec.working))
  wire.onsend = markBusy

  function showFrame(frame) {
    const drawing = (tag, attributes, svg) => Object.assign(el(tag, attributes), {innerHTML: svg})
    fill(part.brand, frame.logo, (logo) => [drawing("span", {}, logo), el("b", {}, "Boombust")])
    fill(nav, frame.labs, (labs) => labs.map(([key, title, query]) => el("a", {href: `?${query}`, "aria-current": key === frame.lab && "page"}, title)))
    fill(part.equations, frame.equations, (all) => all.map(([latex, svg]) => drawing("", {role: "math", "aria-label": latex}, svg)))
    lab = frame.lab
    say(question, frame.question)
    say(story, frame.story)
    say(source, frame.source)
  }

  const chip = (send) => ([key]) => {
    const node = button("", "", () => send(key))
    return {node, update: ([key, on, label = key]) => (say(node, label), node.setAttribute("aria-pressed", on))}
  }
  const fold = ([title]) => {
    const body = el(".controls")
    const node = el("details", {}, el("summary", {}, title), body)
    return {node, update: ([, specs]) => (showControls(body, specs, wire), (node.open ||= specs.some((spec) => spec.problem)))}
  }

  function showPanel() {
    page.hidden = false
    wire.answered(panel.answered)
    const chips = panel.presets.length > 6 ? 4 : 6
    keep(part.chips, panel.presets.slice(0, chips), ([name]) => name, chip((key) => wire.send({type: "preset", key})))
    const rest = panel.presets.slice(chips)
    fill(more, rest, () => [el("option", {value: ""}, "More…"), ...rest.map(([name, selected]) => el("option", {selected}, name))])
    more.hidden = !rest.length
    keep(part.tabs, panel.tabs.map(([key, title]) => [key, key === panel.tab, title]), ([key]) => key, chip((key) => wire.set("tab", key)))
    part.tabs.hidden = panel.tabs.length < 2
    if (part.tabs.shown !== panel.tab) {
      part.tabs.shown = panel.tab
      for (const row of [part.tabs, nav]) reveal(row, row.querySelector('[aria-pressed="true"], [aria-current]'))
    }
    showControls(part.pickers, panel.pickers, wire)
    showControls(part.beneath, panel.beneath, wire)
    const kept = panel.missing && !part.resent && stash.get(`table-${lab}`)
    if (kept?.name === panel.missing) (part.resent = true), wire.send({type: "upload", size: 0, remembered: true, ...kept})
    showControls(part.controls, panel.controls, wire)
    keep(part.folds, panel.folds.filter(([, specs]) => specs.length), ([title]) => title, fold)
    fill(problems, panel.notices, (notices) => notices.map((text) => el("li", {}, text)))
    notice.hidden = !panel.notices.length
    // Browsers limit how often the address may change.
    linkTimer ??= setTimeout(() => ((linkTimer = null), history.replaceState(null, "", `?${panel.link}`)), 350)
  }

  function showCards() {
    keep(part.grid, cards, (spec) => spec.key, (spec) => card(spec, wire))
    markBusy()
    for (const slot of part.grid.querySelectorAll(".slot:not(.claimed)")) {
      slot.classList.add("claimed")
      showPlot(model.document.get_model_by_id(slot.dataset.figure), slot).then(() => slot.classList.add("ready"))
    }
  }

  // Frames are asked for from here, so a hidden or closed tab, or a slow laptop, asks for fewer.
  function animate() {
    if (ticking || !panel.interval || page.hasAttribute("data-busy")) return
    ticking = true
    const ask = (now) => {
      ticking = false
      lastTick = now
      if (panel.interval) wire.send({type: "tick"})
    }
    setTimeout(() => requestAnimationFrame(ask), lastTick + 1000 * panel.interval - 8 - performance.now())
  }

  function show(news) {
    if (news.frame) showFrame(JSON.parse(news.frame))
    if (news.cards) cards = JSON.parse(news.cards)
    if (news.panel) (panel = JSON.parse(news.panel)), showPanel()
    showCards()
    animate()
  }

  async function receive({type, key, name, text, ...news}) {
    if (type === "show") return show(news)
    if (type === "told") return tell(text)
    if (type === "file") return download(new Blob([Uint8Array.from(atob(text), (c) => c.charCodeAt(0))]), name)
    if (type === "remember") return stash.set(`table-${lab}`, {name, base64: news.base64})
    if (type === "elsewhere") return stash.set("scenario", scenario), location.assign(`?lab=${text}`)
    if (type === "csv") return download(new Blob([text], {type: "text/csv"}), `${name}.csv`)
    if (type === "python") return say(code, text), dialog.showModal()
    const {spec, area} = part.grid.widgets.get(key)
    const svg = await composeFigure(spec(), area, text)
    download(type === "svg" ? svg : await rasterise(svg), `${name}.${type}`)
  }

  model.on("msg:custom", receive)
  model.document.on_event("connection_lost", () => ((lost.hidden = false), page.classList.add("offline")))
  wire.send({type: "hello"})
  if (stash.get("scenario")) openScenario(stash.get("scenario")), stash.set("scenario", null)
  return page
}
