// What Panel cannot do. The widgets that need the browser at once call `window.boombust`.

/** The most that the server takes. Of a larger file only the size is sent, to be refused. */
const LARGEST_FILE = 4.5e6
const byId = (id) => document.getElementById(id)
const root = document.documentElement

/** What this tab keeps through a reload. Storage may be full or forbidden, and then it keeps nothing. */
const stash = {
  get(key) {
    try { return JSON.parse(sessionStorage.getItem(`boombust-${key}`)) } catch { return null }
  },
  set(key, value) {
    const put = () => sessionStorage.setItem(`boombust-${key}`, JSON.stringify(value))
    const clear = () => Object.keys(sessionStorage).filter((k) => k.startsWith("boombust-")).forEach((k) => sessionStorage.removeItem(k))
    try {
      try { put() } catch { clear(), put() }
    } catch {}
  },
}

function tell(text) {
  const toast = Object.assign(byId("toast"), {textContent: text, hidden: false})
  clearTimeout(toast.timer)
  toast.timer = setTimeout(() => (toast.hidden = true), 2500)
}

/** The clipboard's own interface is closed to plain HTTP and to frames, and classrooms have both. */
async function copy(text, warning = "") {
  const [area, focused] = [Object.assign(document.createElement("textarea"), {value: text, readOnly: true}), document.activeElement]
  area.style.cssText = "position: fixed; top: 0; opacity: 0"
  ;(byId("dialog").open ? byId("dialog") : document.body).append(area)
  area.select()
  const copied = document.execCommand("copy")
  area.remove()
  focused?.focus()
  try {
    if (!copied) await navigator.clipboard.writeText(text)
    if (warning) present("Copied, but not everything", text, {warning})
    else tell("Copied.")
  } catch {
    present("Copy this by hand", text, {warning})
  }
}

/** `picture` is a drawing that the server made, which holds paths and nothing of a user's. */
function present(title, text, {picture = "", warning = ""} = {}) {
  Object.assign(byId("dialog-warning"), {textContent: warning, hidden: !warning})
  byId("dialog-title").textContent = title
  Object.assign(byId("dialog-text"), {textContent: text, hidden: Boolean(picture)})
  byId("dialog-picture").innerHTML = picture
  byId("dialog-local").hidden = !picture || !/^(localhost|127\.|\[::1\])/.test(location.hostname)
  byId("dialog-copy").onclick = () => copy(text)
  if (!byId("dialog").open) byId("dialog").showModal()
}

function download({name, base64}) {
  const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))]))
  Object.assign(document.createElement("a"), {href, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(href), 60000)
}

async function packed(file) {
  const read = () => new Promise((done) => {
    const reader = new FileReader()
    reader.onloadend = () => done((reader.result || "").split(",")[1] || "")
    reader.readAsDataURL(file)
  })
  return {name: file.name, size: file.size, base64: file.size > LARGEST_FILE ? "" : await read()}
}

/** Scroll a row to its current item, and again when the row narrows, as it does once its style sheet comes. */
function reveal(item) {
  const row = item.parentElement
  if (row.current === item) return
  const centre = () => (row.scrollLeft += row.current.getBoundingClientRect().left - row.getBoundingClientRect().left - (row.clientWidth - row.current.clientWidth) / 2)
  if (!row.current) new ResizeObserver(centre).observe(row)
  row.current = item
  centre()
}

/** Bokeh's widgets tell a screen reader neither a slider's name nor whether a button is pressed. */
function describe(node) {
  for (const each of node.querySelectorAll("*")) {
    if (each.shadowRoot) describe(each.shadowRoot)
    else if (each.matches(".noUi-handle")) each.setAttribute("aria-label", node.querySelector(".bk-slider-title").textContent.replace(/: $/, ""))
    else if (each.matches("[type=checkbox]")) each.setAttribute("aria-label", each.nextElementSibling.textContent)
    else if (each.matches("textarea")) Object.assign(each, {spellcheck: false, autocapitalize: "off", wrap: "off"})
    else if (each.matches("button") && node.host?.matches(".tabs, .chips, .heading")) each.setAttribute("aria-pressed", each.matches(".bk-active"))
    if (each.matches(".bk-active") && node.host?.matches(".tabs")) reveal(each)
  }
}

/** The arrow keys in a value's box move the slider beside it. */
function nudge(event) {
  const [input, , widget] = event.composedPath().filter((node) => node.tagName === "INPUT" || node.shadowRoot || node.host)
  const handle = input?.tagName === "INPUT" && /^Arrow(Up|Down)$/.test(event.key) && widget?.nextElementSibling?.shadowRoot?.querySelector(".noUi-handle")
  if (!handle) return
  event.preventDefault()
  for (const _ of [0, 1]) handle.dispatchEvent(new KeyboardEvent("keydown", {key: `Page${event.key.slice(5)}`, repeat: event.repeat, composed: true}))
}

/** The link to a lab leads to where this tab left it. Other typed equations keep only its table. */
function goBack(event, lasting) {
  const link = event.composedPath().find((node) => node.matches?.("nav a:not([aria-current=page])"))
  const wanted = new URLSearchParams(link?.search), left = link && stash.get(`link-${wanted.get("lab")}`)
  if (!left) return
  const kept = new URLSearchParams(left)
  if (!wanted.has("equations") || wanted.get("equations") === kept.get("equations")) return void (link.search = left + lasting)
  for (const [key, value] of kept) if (/^(table|col_(?!of_|scale_))/.test(key) || value === "observed") wanted.set(key, value)
  link.search = wanted
}

/** Opens `address` again once the server answers. `table` may be too large for the stash. */
async function reconnect(address, table) {
  byId("lost").hidden = false
  root.classList.add("offline")
  // A connection that keeps failing is tried ever more seldom, and a class does not return at once.
  const recent = (stash.get("reconnected") || []).filter((at) => Date.now() - at < 120000)
  const pause = (seconds) => new Promise((done) => setTimeout(done, 1000 * seconds * (0.5 + Math.random())))
  const answers = () => fetch("app/static/text.css", {cache: "no-store"}).then((reply) => reply.ok, () => false)
  await pause(2 ** recent.length)
  while (document.hidden || !(await answers())) await pause(2)
  stash.set("reconnected", [...recent, Date.now()])
  history.replaceState({table}, "", address)
  location.reload()
}

/** Starts the page, and returns its cards. */
function start(model) {
  byId("unconnected").hidden = true
  let table = history.state?.table, silence = 0, lost = false
  const send = (type, more) => {
    if (more?.base64) silence = -8 // a file on a slow line holds up the answers behind it
    if (!lost) model.send_msg({type, ...more})
  }
  let page = {}, scenario, describeTimer, ticking, lastTick = 0, asked = 0
  const waiting = new Map(), cards = new Cards(send), dragging = new Dragging(send, cards)
  // A lesson that came in a link is in its fragment, which goes wherever the link does.
  const fragment = location.hash
  const linked = (more) => `?${page.link}${more}${page.link.includes("&lesson=-&") ? fragment : ""}`
  const address = (more = "") => new URL(linked(more), location.href).href
  const record = followHistory((text) => send("revisit", {text}))
  const openScenario = (file) => send("open", (scenario = file))

  function pick(type) {
    const input = Object.assign(byId("file"), {value: "", accept: type === "open" ? ".json" : ""})
    input.onchange = async () => input.files[0] && (type === "open" ? openScenario : (file) => send(type, file))(await packed(input.files[0]))
    input.click()
  }

  /** A file that was dropped or pasted. */
  async function take(file) {
    if (/\.json$/i.test(file.name)) openScenario(await packed(file))
    else if (page.tabular) send("upload", await packed(file))
    else tell("Tables go to the Maps, Climate and Fishery labs.")
  }
  const takeText = (text) => take(new File([text], "Pasted table"))

  function pasted(event) {
    if (event.composedPath()[0].matches?.("input, textarea")) return
    // A spreadsheet also offers a picture of the cells, so text comes first.
    const text = event.clipboardData.getData("text/plain"), [file] = event.clipboardData.files
    if (text.trim().includes("\n")) takeText(text)
    else if (file) take(file)
  }

  function dragged(event) {
    if (!event.dataTransfer.types.includes("Files")) return
    event.preventDefault()
    if (event.type === "drop") take(event.dataTransfer.files[0])
    else tell(page.tabular ? "Drop a table or a scenario." : "Drop a scenario.")
  }

  // Frames are asked for from here, so a hidden or closed tab, or a slow laptop, asks for fewer.
  function animate() {
    if (ticking || !page.interval || page.busy) return
    ticking = true
    const ask = (now) => ((ticking = false), (lastTick = now), page.interval && ((page.busy = true), send("tick")))
    setTimeout(() => requestAnimationFrame(ask), lastTick + 1000 * page.interval - 8 - performance.now())
  }

  /** `news` holds only what has changed, with elements' HTML under their ids, and `changes` what has in each card. */
  function show(news, changes = {}) {
    page = {...page, ...news}
    if (!page.modes.taught) stash.set(`link-${page.lab}`, page.link)
    for (const [mode, on] of Object.entries(page.modes)) root.classList.toggle(mode, on)
    for (const [key, html] of Object.entries(news)) if (key.startsWith("#")) write(byId(key.slice(1)), html)
    if (news["#labs"]) reveal(byId("labs").querySelector("[aria-current]"))
    byId("projector").ariaPressed = page.modes.projector
    cards.take(page.layout, changes)
    dragging.follow(page, changes)
    byId("outward").href = address()
    const kept = page.missing && !show.resent && (table || stash.get(`table-${page.lab}`))
    if (kept && kept.name === page.missing) (show.resent = true), send("upload", {size: 0, remembered: true, ...(table = kept)})
    record(linked(page.lasting), Boolean(page.interval))
    describeTimer = describeTimer || setTimeout(() => ((describeTimer = null), describe(document)), 400)
    for (const [number, done] of waiting) if (number <= page.answered && !page.busy && !page.framing) waiting.delete(number), cards.ready().then(done)
    animate()
  }

  const sharing = [
    [() => copy(address(), page.leftOut), "Copy link"],
    [() => send("qr", {text: address()}), "QR code"],
    [() => present("Paste this into a course page", `<iframe src="${address("&embed=1").replaceAll("&", "&amp;")}" title="Boombust" width="100%" height="760" style="border:0" allow="clipboard-write"></iframe>`, {warning: page.leftOut}), "Embed in a course page"],
    [() => send("save"), "Save scenario"],
    [() => pick("open"), "Open scenario…"],
    [() => send("write", {text: shelf.get("draft")}), "Write a lesson…"],
    [() => pick("lesson"), "Open a lesson file…"],
  ]
  dropDown(byId("share"), sharing, (act) => act())
  for (const id of ["projector", "dismiss", "pin"]) byId(id).onclick = () => send(id)
  byId("theme").onclick = () => {
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark"
    try { localStorage.setItem("boombust-theme", root.dataset.theme) } catch {}
    cards.repaint()
  }
  byId("tools").hidden = false
  window.boombust = {
    pick,
    async paste() {
      try { takeText(await navigator.clipboard.readText()) } catch { tell("Press Ctrl+V, or ⌘V, to paste the cells.") }
    },
    /** Resolves once the server has finished all that it was asked so far. */
    settled: () => new Promise((done) => (dragging.rest(), waiting.set(++asked, done), send("ask", {number: asked}))),
  }
  const receivers = {
    ...teaching(send),
    show,
    frames: (about, batch) => dragging.receive(about, batch),
    nudge() {},
    paper({text: view}) {
      byId("paper").onsubmit = ({target, submitter}) => submitter.value && send("card", {view, action: "figure", ...Object.fromEntries(new FormData(target))})
      byId("paper").showModal()
    },
    told: ({text}) => tell(text),
    python: ({text}) => present("Recompute this in Python", text),
    qr: ({text}) => present("Scan to open this view", address(), {picture: text, warning: page.leftOut}),
    remember: ({name, base64}) => stash.set(`table-${page.lab}`, (table = {name, base64})),
    // A scenario of another lab is carried there, and opened again.
    elsewhere: ({text}) => (stash.set("scenario", scenario), location.assign(`?lab=${text}`)),
  }
  // Parcels take a moment to inflate, and messages must keep their order.
  let turn = Promise.resolve()
  model.on("msg:custom", ([text, parcel]) => {
    const message = JSON.parse(text), content = parcel ? unpacked(parcel) : undefined
    silence = 0
    turn = turn.then(async () => receivers[message.type](message, await content)).catch(reportError)
  })
  const lose = () => lost || ((lost = true), reconnect(page.link ? linked(page.lasting) : location.href, table))
  model.document.on_event("connection_lost", lose)
  // A browser is not told when the other end of a socket has gone, so the server is asked.
  setInterval(() => document.hidden || (++silence > 3 ? lose() : silence > 1 && send("beat")), 8000)
  document.addEventListener("keydown", nudge)
  document.addEventListener("paste", pasted)
  for (const type of ["dragover", "drop"]) document.addEventListener(type, dragged)
  document.addEventListener("click", (event) => goBack(event, page.lasting))
  send("hello", {fragment: fragment.slice(1)})
  if (stash.get("scenario")) openScenario(stash.get("scenario")), stash.set("scenario", null)
  return cards
}

let cards, focused
addEventListener("focusin", (event) => ([focused] = event.composedPath()))

/** Panel calls this again whenever a card gains its first widgets, and takes all of them off the page to do so. */
export function render({model}) {
  const controls = model.get_child("controls")
  cards ??= start(model)
  cards.place(new Map(model.owners.map((key, k) => [key, controls[k]])))
  if (document.activeElement === document.body && focused?.isConnected && focused.getRootNode() !== document) focused.focus({preventScroll: true})
}
