// Asks a kept site questions, in the same way for the release that wrote it and for every later one.

import { createHash } from "node:crypto";
import { post, send } from "../deckle.js";

/** @typedef {{ password: string, refreshToken: string, tokens: Record<string, string> }} Credentials */

const LOG_IN = `mutation ($password: String!) {
  admin: login(login: "admin", password: $password) { token }
  editor: login(login: "editor", password: $password) { token }
  member: login(login: "member", password: $password, section: "/club") { token }
}`;

/** Logs everybody in. An answer has the errors' codes alone, since messages may change. @param {string} url @param {Credentials} credentials */
export async function askerOf(url, { password, refreshToken, tokens }) {
  const sessions = await post(url, LOG_IN, { password });
  /** @param {string} who @param {string} query @param {object} [variables] */
  return async (who, query, variables = { password, refreshToken }) => {
    const { data, errors } = await send(url, query, variables, sessions[who]?.token ?? tokens[who]);
    return errors ? { errors: errors.map((error) => error.extensions.code) } : { data };
  };
}

/** @param {string} url */
export async function download(url) {
  const response = await fetch(url);
  const sha256 = createHash("sha256")
    .update(Buffer.from(await response.arrayBuffer()))
    .digest("hex");
  return { status: response.status, type: response.headers.get("content-type"), sha256 };
}
