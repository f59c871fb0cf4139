// Reads the parcels that app/plots/backends/wire.py writes. It is joined to browser.js.

/** The rounded position that stands for NaN. */
const GAP = -(2 ** 30)

async function inflated(bytes) {
  const {readable, writable} = new DecompressionStream("deflate"), writer = writable.getWriter()
  writer.write(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength))
  writer.close()
  return new Response(readable).arrayBuffer()
}

/** A parcel's content. Each array in it is a function that makes the array, since most frames are never shown. */
async function unpacked(parcel) {
  const buffer = await inflated(parcel)
  const [textSize, exactSize, count] = new Uint32Array(buffer, 0, 3), exact = 16 + textSize
  const planes = new Uint8Array(buffer, exact + exactSize), parts = new Int32Array(count)
  for (let k = 0, sum = 0; k < count; k++) {
    const folded = planes[k] | (planes[count + k] << 8) | (planes[2 * count + k] << 16) | (planes[3 * count + k] << 24)
    parts[k] = sum = (sum + ((folded >>> 1) ^ -(folded & 1))) | 0
  }
  const readers = {
    exact: ({at, size}) => new Float64Array(buffer, exact + at, size),
    rounded({at, size, origin, unit}) {
      const values = new Float64Array(size)
      for (let k = 0; k < size; k++) values[k] = parts[at + k] === GAP ? NaN : origin + unit * parts[at + k]
      return values
    },
    // An image must be one of Bokeh's own arrays of bytes, as the parcel is.
    image: ({at, shape}) => [new parcel.constructor(buffer.slice(exact + at, exact + at + shape[0] * shape[1]), shape)],
  }
  const text = new TextDecoder().decode(new Uint8Array(buffer, 16, textSize))
  return JSON.parse(text, (_, value) => (value?.$ ? () => readers[value.$](value) : value))
}
