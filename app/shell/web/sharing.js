// The tools at the top right: links, QR codes, embedding, scenarios, the projector and the theme.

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

/** `link()` gives the query of the present view. */
function sharing(wire, link, tell) {
  const address = (more = "") => new URL(`?${link()}${more}`, location.href).href
  const copy = (text, near) => copyText(text, near).then(() => tell("Copied."), () => tell("The browser would not copy it."))
  const [title, body] = [el("h2"), el("")]
  const dialog = el("dialog", {}, title, body,
    el(".buttons", {}, button(".primary", "Copy", () => copy(dialog.text, dialog)), button("", "Close", () => dialog.close())))
  const present = (words, text, ...nodes) => {
    say(title, (dialog.ariaLabel = words))
    dialog.text = text
    body.replaceChildren(...(nodes.length ? nodes : [el("pre", {tabindex: 0}, text)]))
    dialog.showModal()
  }
  let scenario
  const openScenario = (packed) => wire.send({type: "open", ...(scenario = packed)})
  const picker = filePicker(".json", openScenario)
  const frame = () => el("iframe", {src: address("&embed=1"), title: "Boombust", width: "100%", height: 760, style: "border:0"}).outerHTML
  const projector = button(".quiet.wide", "Projector", () => wire.send({type: "projector"}), {title: "Large type"})
  const node = el(".tools", {}, picker, projector,
    dropdown("Share", [
      ["Copy link", () => copy(address(), node)],
      ["QR code", () => wire.send({type: "qr", text: address()})],
      ["Embed in a course page", () => present("Paste this into a course page", frame())],
      ["Save scenario", () => wire.send({type: "save"})],
      ["Open scenario…", () => picker.click()],
    ]),
    button(".quiet", "◐", switchTheme, {"aria-label": "Switch between light and dark", title: "Light or dark"}))
  return {
    node, dialog, projector, present, address,
    showCode(svg) {
      const local = /^(localhost|127\.|\[::1\])/.test(location.hostname)
      const warning = local ? el("p.problem", {}, "This address works only on this computer. Open the page by the computer's name on the network first.") : ""
      present("Scan to open this view", address(), drawing(".qr", {role: "img", "aria-label": "QR code"}, svg), warning)
    },
    /** A scenario of another lab is carried there, and opened again. */
    carry: (lab) => (stash.set("scenario", scenario), location.assign(`?lab=${lab}`)),
    arrive: () => stash.get("scenario") && (openScenario(stash.get("scenario")), stash.set("scenario", null)),
  }
}
