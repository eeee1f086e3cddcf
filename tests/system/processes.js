// What Linux knows of a running process, and waiting for things to happen.

import { readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";

/** In bytes: what is resident now, the part of it that is no file's, and the most that ever was. @param {number} pid */
export async function memoryOf(pid) {
  const status = await readFile(`/proc/${pid}/status`, "utf8");
  /** @param {string} name */
  const bytes = (name) => Number(new RegExp(`^${name}:\\s*(\\d+)`, "m").exec(status)?.[1]) * 1024;
  return { resident: bytes("VmRSS"), anonymous: bytes("RssAnon"), peak: bytes("VmHWM") };
}

/**
 * Asks again until the answer is truthy. The patience is no speed target: it ends a test that would hang.
 * @template T
 * @param {string} what
 * @param {() => T | Promise<T>} ask
 */
export async function eventually(what, ask) {
  for (const end = Date.now() + 60_000; Date.now() < end; await sleep(50)) {
    const answer = await ask();
    if (answer) return answer;
  }
  throw new Error(`Gave up waiting until ${what}.`);
}
