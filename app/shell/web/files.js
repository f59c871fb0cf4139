// The user's own text and files.

/** The most that the server takes. Of a larger file only the size is sent, to be refused. */
const LARGEST_FILE = 4.5e6

async function packedFile(file) {
  const read = () => new Promise((done) => {
    const reader = new FileReader()
    reader.onloadend = () => done(reader.result?.split(",")[1] ?? "")
    reader.readAsDataURL(file)
  })
  return {name: file.name, size: file.size, base64: file.size > LARGEST_FILE ? "" : await read()}
}

/** What this tab keeps through a reload. Storage may be full or forbidden, and then it keeps nothing. */
const stash = {
  get(key) {
    try { return JSON.parse(sessionStorage.getItem(`boombust-${key}`)) } catch {}
  },
  set(key, value) {
    const put = () => sessionStorage.setItem(`boombust-${key}`, JSON.stringify(value))
    try {
      try { put() } catch { Object.keys(sessionStorage).filter((k) => k.startsWith("boombust-")).forEach((k) => sessionStorage.removeItem(k)), put() }
    } catch {}
  },
}

function filePicker(accept, chosen) {
  const input = el("input", {type: "file", accept, hidden: ""})
  input.addEventListener("change", async () => {
    if (input.files[0]) chosen(await packedFile(input.files[0]))
    input.value = ""
  })
  return input
}

function file(spec, wire) {
  const input = filePicker(".csv,.tsv,.txt,.dat,.xlsx", (packed) => wire.send({type: "upload", ...packed}))
  const choose = button("", "", () => input.click())
  const {node, update} = labelled(spec, "file", choose, input)
  return {node, update: (spec) => (update(spec), say(choose, spec.text || "Choose a file…"))}
}

function text(spec, wire) {
  const area = el("textarea", {rows: 7, wrap: "off", spellcheck: "false", autocapitalize: "off"})
  const {node, update} = labelled(spec, "text", area)
  let timer, known
  const commit = () => (clearTimeout(timer), (timer = null), wire.set(spec.key, area.value.slice(0, 10000)))
  area.addEventListener("input", () => (clearTimeout(timer), (timer = setTimeout(commit, 700))))
  area.addEventListener("change", () => timer && commit())
  return {
    node,
    update(spec) {
      update(spec)
      if (timer || wire.waiting(spec.key)) return
      // Text that was refused stays, until the model is replaced by another.
      if ((spec.text !== known || !spec.problem) && area.value !== spec.text) area.value = spec.text
      known = spec.text
    },
  }
}
