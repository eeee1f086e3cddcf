// New databases on the servers that DECKLE_TEST_POSTGRES_URL and DECKLE_TEST_MYSQL_URL name.

import { randomBytes } from "node:crypto";
import mysql from "mysql2/promise";
import pg from "pg";

/** @typedef {"sqlite" | "postgres" | "mysql"} Kind */

const SERVERS = { postgres: process.env.DECKLE_TEST_POSTGRES_URL, mysql: process.env.DECKLE_TEST_MYSQL_URL };

/** The options of a test that needs this kind of database. @param {Kind} kind */
export function needs(kind) {
  return { skip: kind !== "sqlite" && !SERVERS[kind] && `DECKLE_TEST_${kind.toUpperCase()}_URL is not set` };
}

/** @type {Kind[]} */
export const KINDS = ["sqlite", "postgres", "mysql"];

/**
 * A connection of the test's own.
 * @param {string} url
 * @returns {Promise<{ query(sql: string): Promise<any[]>, end(): Promise<void> }>}
 */
export async function connect(url) {
  if (url.startsWith("postgres")) {
    const client = new pg.Client(url);
    await client.connect();
    return { query: async (sql) => (await client.query(sql)).rows, end: () => client.end() };
  }
  const connection = await mysql.createConnection(url);
  return { query: async (sql) => /** @type {any[]} */ ((await connection.query(sql))[0]), end: () => connection.end() };
}

/** @param {string} url @param {string} sql */
export async function queryOnce(url, sql) {
  const connection = await connect(url);
  return connection.query(sql).finally(connection.end);
}

/** @param {"postgres" | "mysql"} kind */
export async function createDatabase(kind) {
  const server = SERVERS[kind];
  if (!server) throw new Error(String(needs(kind).skip));
  const name = `deckle_system_${randomBytes(6).toString("hex")}`;
  await queryOnce(server, `CREATE DATABASE ${name}`);
  return {
    url: new URL(`/${name}`, server).href,
    drop: () => queryOnce(server, `DROP DATABASE ${name}${kind === "postgres" ? " WITH (FORCE)" : ""}`),
  };
}
