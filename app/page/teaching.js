// The browser's part in lessons. It is joined to browser.js, whose helpers it uses.

/** Progress and drafts, which outlast the tab. Where storage is forbidden nothing is kept. */
const shelf = {
  get(key) {
    try { return localStorage.getItem(`boombust-lesson-${key}`) } catch { return null }
  },
  set(key, text) {
    try { localStorage.setItem(`boombust-lesson-${key}`, text) } catch {}
  },
}

/** A pressed button often vanishes. The focus then stays in the lesson, and its news comes into view. */
function attend({end}) {
  setTimeout(() => {
    const aside = document.querySelector("aside")
    let active = document.activeElement
    while (active?.shadowRoot?.activeElement) active = active.shadowRoot.activeElement
    if (active === document.body || !active?.getClientRects().length) aside.focus({preventScroll: true})
    if (root.classList.contains("writing")) return
    const status = end && deep(aside, "[role=status]")
    aside.scrollTop = status ? aside.scrollTop + status.getBoundingClientRect().top - aside.getBoundingClientRect().top - 48 : 0
    document.querySelector(".stage").scrollTop = 0
    if (!end) scrollTo(0, 0)
  }, end ? 120 : 60)
}

function deep(node, selector) {
  for (const each of node.querySelectorAll("*")) {
    const found = each.matches(selector) ? each : each.shadowRoot && deep(each.shadowRoot, selector)
    if (found) return found
  }
}

function printSheet({base64}) {
  byId("sheet")?.remove()
  const frame = Object.assign(document.createElement("iframe"), {id: "sheet", title: "Your sheet", sandbox: "allow-same-origin allow-modals"})
  frame.srcdoc = new TextDecoder().decode(Uint8Array.from(atob(base64), (c) => c.charCodeAt(0)))
  frame.onload = () => frame.contentWindow.print()
  document.body.append(frame)
}

/** Another tab may have come further. Each step keeps its first prediction and its furthest record, unless the lesson was started again. */
function furthest(text, keptText) {
  const rank = (record) => (record?.outcome ? 2 : typeof record?.prediction === "string" ? 1 : 0), records = JSON.parse(text)
  let kept
  try { kept = JSON.parse(keptText) } catch {}
  if (kept?.length !== records.length || !records.some(rank)) return text
  return JSON.stringify(records.map((record, k) => ({...(rank(kept[k]) > rank(record) ? kept[k] : record), prediction: kept[k]?.prediction ?? record.prediction})))
}

/** A lesson's buttons stay where they are from step to step, so a second press would answer what has not been read. */
function guardPresses() {
  const aside = document.querySelector("aside"), refuse = (event) => (event.stopPropagation(), event.preventDefault())
  let pressedAt = -Infinity
  aside.addEventListener("click", (event) => {
    if (root.classList.contains("writing") || !event.composedPath().some((node) => node.tagName === "BUTTON")) return
    if (event.detail > 1 || event.timeStamp - pressedAt < 3000) refuse(event)
    else pressedAt = event.timeStamp
  }, true)
  aside.addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && !root.classList.contains("writing") && refuse(event), true)
  return () => (pressedAt = -Infinity)
}

/** Says when more of the lesson lies beneath the edge of its box. */
function pointBelow() {
  const aside = document.querySelector("aside"), more = byId("below")
  const look = () => (more.hidden = aside.scrollHeight - aside.scrollTop - aside.clientHeight < 36)
  more.onpointerdown = () => aside.scrollBy({top: 0.7 * aside.clientHeight, behavior: "smooth"})
  aside.addEventListener("scroll", look)
  for (const el of [aside, aside.firstElementChild]) new ResizeObserver(look).observe(el)
}

const teaching = (send, answered = (pointBelow(), guardPresses())) => ({
  attend: (message) => (answered(), attend(message)),
  print: (message) => (answered(), printSheet(message)),
  file: (message) => (answered(), download(message)),
  recall: ({keys}) => send("progress", {text: keys.map(shelf.get).find(Boolean) ?? null}),
  keep: ({key, text}) => shelf.set(key, key === "draft" ? text : furthest(text, shelf.get(key))),
  handout: ({text}) => present("Give students this link, or open it to try the lesson", new URL(text, location.href).href),
  go: ({text}) => (history.pushState(null, "", text), location.reload()),
})
