// The lesson beside a lab, the overview, and the glossary behind technical terms.

const glossary = {meanings: new Map(), pattern: null, tell: null}

function learnGlossary(entries, tell) {
  for (const [terms, meaning] of entries) for (const term of terms) glossary.meanings.set(term.toLowerCase(), `${terms[0]}: ${meaning}`)
  const terms = [...glossary.meanings.keys()].sort((a, b) => b.length - a.length)
  Object.assign(glossary, {tell, entries, pattern: new RegExp(`(?<![\\w-])(${terms.join("|")})(?![\\w-])`, "i")})
}

/** Text as nodes, with the first use of each term made into a button that explains it. */
function glossed(text, seen = new Set()) {
  return text.split(glossary.pattern).map((piece, k) => {
    const meaning = k % 2 && glossary.meanings.get(piece.toLowerCase())
    if (!meaning || seen.has(meaning)) return piece
    seen.add(meaning)
    return button(".term", piece, () => glossary.tell(meaning, 9000), {title: meaning})
  })
}

/** Like `say`, with the glossary. */
function explain(node, text) {
  fill(node, text || "", glossed)
  node.hidden = !text
}

/** The server has made this HTML from Markdown, with any HTML in the lesson turned into text. */
function prose(node, html) {
  fill(node, html, () => {
    const box = Object.assign(el(""), {innerHTML: html})
    const [walker, texts, seen] = [document.createTreeWalker(box, NodeFilter.SHOW_TEXT), [], new Set()]
    while (walker.nextNode()) if (!walker.currentNode.parentElement.closest("a")) texts.push(walker.currentNode)
    for (const text of texts) text.replaceWith(...glossed(text.data, seen))
    return [...box.childNodes]
  })
  node.hidden = !html
}

function lessonPanel(wire) {
  const act = (key) => () => wire.send({type: "lesson", key, text: answer.value.slice(0, 100)})
  const [title, count, heading, feedback] = [el("h2"), el("p.count"), el("h3"), el("p.feedback", {role: "status"})]
  const words = Object.fromEntries(["predict", "look", "question", "explain"].map((name) => [name, el(`.prose.${name}`)]))
  const answer = el("input.box", {type: "text", autocomplete: "off", "aria-label": "Your answer"})
  const [set, reveal, back, next] = [["set", "Set the controls"], ["reveal", "Show me"], ["back", "Back"], ["next", "Next step"]].map(([key, label]) => button("", label, act(key)))
  const form = el("form.buttons", {onsubmit: (event) => (event.preventDefault(), act("check")())}, answer, el("button", {}, "Check"), reveal)
  const more = el("a", {}, "All lessons")
  const node = el("aside.lesson", {"aria-label": "Lesson", hidden: ""},
    el("header", {}, title, button(".quiet", "×", act("close"), {"aria-label": "Close the lesson"})),
    count, heading, words.predict, set, words.look, words.question, form, feedback, words.explain, el(".buttons", {}, back, next, more))
  return {
    node,
    update(spec, home) {
      node.hidden = !spec
      if (!spec) return
      if (node.step !== spec.step) (node.step = spec.step), (answer.value = ""), (node.scrollTop = 0)
      for (const [part, text] of [[title, spec.title], [count, `Step ${spec.step} of ${spec.steps}`], [heading, spec.heading], [feedback, spec.feedback]]) say(part, text)
      for (const [name, part] of Object.entries(words)) prose(part, spec[name])
      if (spec.solved && !node.solved) node.scrollTop = node.scrollHeight
      node.solved = spec.solved
      feedback.classList.toggle("right", spec.solved)
      set.className = spec.look ? "" : "primary"
      next.className = spec.solved ? "primary" : ""
      form.hidden = !spec.look
      reveal.hidden = !spec.stuck
      back.hidden = spec.step === 1
      more.hidden = !(next.hidden = spec.step === spec.steps)
      more.href = home
    },
  }
}

function gallery({problems, ...groups}, lasting) {
  const tile = ([keys, title, words, src]) =>
    el("a.tile", {href: `?${new URLSearchParams(keys)}${lasting}`}, el("img", {src, alt: ""}), el("strong", {}, title), el("span", {}, words))
  return [
    ...problems.map((text) => el("p.problem", {}, text)),
    ...Object.entries(groups).flatMap(([title, tiles]) => [el("h2", {}, title), el(".tiles", {}, ...tiles.map(tile))]),
    el("h2", {}, "Glossary"),
    el("dl", {}, ...glossary.entries.map(([terms, meaning]) => el("", {}, el("dt", {}, terms[0]), el("dd", {}, meaning)))),
  ]
}
