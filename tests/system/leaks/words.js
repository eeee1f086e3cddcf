// The words that are planted, and the search for them in whatever the server sends.

import { createHash } from "node:crypto";
import { inflateRawSync } from "node:zlib";

/** Every word starts so, which lets one prefix search ask for all of them. */
export const PREFIX = "zq";
export const WORD = /zq[a-z]{9}k/gi;
/** Shaped like a word, and stored nowhere. */
export const DECOY = "zqnotstoredk";

/** @type {Map<string, { secret: string, part: string }>} */
export const planted = new Map();

/** The word for one part of a secret. It ends in a letter that no stemmer takes off. @param {string} secret @param {string} part */
export function word(secret, part) {
  const bytes = createHash("sha256").update(`${secret} ${part}`).digest().subarray(0, 9);
  const text = `${PREFIX}${String.fromCharCode(...bytes.map((byte) => 97 + (byte % 26)))}k`;
  planted.set(text, { secret, part });
  return text;
}

/** @param {string} secret */
export const wordsOf = (secret) => [...planted].filter(([, owner]) => owner.secret === secret).map(([text]) => text);

/** The planted words in a text, also within base64 and zip files, as cursors and workbooks are. @param {string} text */
export function wordsIn(text) {
  const decoded = [...text.matchAll(/"([\w+/-]{20,}=*)"/g)].map(([, code]) => unpacked(Buffer.from(code, "base64")));
  const found = [text, ...decoded].join(" ").match(WORD) ?? [];
  return new Set(found.map((each) => each.toLowerCase()).filter((each) => planted.has(each)));
}

/** @param {Buffer} bytes */
function unpacked(bytes) {
  const [ENTRY, DEFLATED] = ["PK\x03\x04", 8];
  let text = bytes.toString("latin1");
  for (let at = bytes.indexOf(ENTRY); at >= 0; at = bytes.indexOf(ENTRY, at + 1)) {
    if (bytes.readUInt16LE(at + 8) !== DEFLATED) continue;
    text += inflateRawSync(bytes.subarray(at + 30 + bytes.readUInt16LE(at + 26) + bytes.readUInt16LE(at + 28)));
  }
  return text;
}
