// Arrays arrive as base64.

export function toBytes(text) {
  const characters = atob(text)
  const bytes = new Uint8Array(characters.length)
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i)
  return bytes
}

export function toFloats(text) {
  return new Float32Array(toBytes(text).buffer)
}

export function bitAt(bytes, index) {
  return (bytes[index >> 3] >> (7 - (index & 7))) & 1
}
