// The conversation with the server.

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
