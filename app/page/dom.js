// Plain elements, for the parts of the page that set no parameter. It is joined to browser.js.

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), {className})
  made.append(...children)
  return made
}

const button = (className, label, onclick) => Object.assign(element("button", className, label), {type: "button", onclick})

/** `html` is made by app/page/markup.py, which escapes all of a user's text. */
function write(el, html) {
  if (el.html !== html) el.innerHTML = el.html = html
}

/** Makes `opener` drop a list of `items`, each a value for `chosen` and its words. */
function dropDown(opener, items, chosen) {
  const list = Object.assign(element("div", "items"), {role: "menu", hidden: true})
  const open = (on) => ((list.hidden = !on), (opener.ariaExpanded = on))
  Object.assign(opener, {ariaHasPopup: "menu", ariaExpanded: false, onclick: () => open(list.hidden)})
  list.append(...items.map(([item, words]) => Object.assign(button("", words, () => (open(false), opener.focus(), chosen(item))), {role: "menuitem"})))
  const menu = element("div", "menu")
  opener.replaceWith(menu)
  menu.append(opener, list)
  menu.onkeydown = (event) => {
    const step = {ArrowDown: 1, ArrowUp: -1}[event.key], entries = [...list.children]
    if (event.key === "Escape") open(false), opener.focus()
    if (!step) return
    event.preventDefault()
    open(true)
    const at = entries.indexOf(document.activeElement)
    entries.at(at < 0 ? Math.min(step, 0) : (at + step) % entries.length).focus()
  }
  for (const type of ["pointerdown", "focusin"]) addEventListener(type, (event) => list.hidden || event.composedPath().includes(menu) || open(false))
  return menu
}
