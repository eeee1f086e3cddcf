// GraphiQL keeps tabs, variables and history in local storage. This keeps passwords out of it.

// Also an unfinished string, since tabs are saved as they are typed.
const PASSWORD = /(password\w*"?\s*:\s*)"(?:[^"\\\n]|\\.)*"?/gi;

/** @param {string} text A query or its variables. */
const blank = (text) => text.replace(PASSWORD, '$1""');

/** @param {string} stored A query, its variables, or JSON that holds those as strings. */
function withoutPasswords(stored) {
  if (!/password/i.test(stored)) return stored;
  try {
    const clean = JSON.parse(stored, (key, value) => {
      if (typeof value !== "string") return value;
      return /password/i.test(key) ? "" : blank(value);
    });
    return JSON.stringify(clean, null, 2);
  } catch {
    return blank(stored);
  }
}

const ownKeys = () => Object.keys(localStorage).filter((key) => key.startsWith("graphiql:"));

/** @type {import("@graphiql/toolkit").Storage} */
export const storage = {
  getItem: (key) => localStorage.getItem(key),
  setItem: (key, value) => localStorage.setItem(key, withoutPasswords(value)),
  removeItem: (key) => localStorage.removeItem(key),
  clear() {
    for (const key of ownKeys()) localStorage.removeItem(key);
  },
  get length() {
    return ownKeys().length;
  },
};
