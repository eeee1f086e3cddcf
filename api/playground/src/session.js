// Keeps the token that a login returned, sends it with later requests and renews it.

/** @typedef {{ token: string, refreshToken?: string, renewAt: number | null }} Tokens */
/** @typedef {{ data?: Record<string, any> | null, errors?: { extensions?: { code?: string } }[] }} Result */

// In session storage, so that a reload keeps the login and closing the tab ends it.
const STORAGE_KEY = "deckle:session";
const RENEW = `mutation RenewSession($refreshToken: String!) {
  refreshSession(refreshToken: $refreshToken) { token refreshToken expiresAt }
}`;

export class Session {
  /** The login of whoever the server takes us for. @type {string | null} */
  viewer = null;
  #url;
  /** @type {Tokens | null} */
  #tokens = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "null");
  /** @type {Promise<void> | null} */
  #renewal = null;
  /** @type {Set<() => void>} */
  #listeners = new Set();

  /** @param {string} url */
  constructor(url) {
    this.#url = url;
    this.#identify();
  }

  /** @param {() => void} listener */
  subscribe = (listener) => {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  };

  /** `fetch` with the session's token, unless the request has an Authorization header. @type {typeof fetch} */
  fetch = async (url, init) => {
    const headers = new Headers(init?.headers);
    const token = headers.has("authorization") ? undefined : await this.#token();
    if (token) headers.set("authorization", `Bearer ${token}`);
    const response = await fetch(url, { ...init, headers });
    if (response.headers.get("content-type")?.startsWith("text/event-stream")) return response;

    /** @type {Result} */
    const result = await response
      .clone()
      .json()
      .catch(() => ({}));
    const adopted = this.#adopt(result, response);
    // A mutation may have logged us out or disabled us.
    if (adopted || isUnauthenticated(result) || /\bmutation\b/.test(String(init?.body))) await this.#identify();
    return response;
  };

  async #token() {
    const { refreshToken, renewAt } = this.#tokens ?? {};
    if (refreshToken && renewAt && Date.now() >= renewAt) {
      // A refresh token works once, so requests at the same moment share one renewal.
      this.#renewal ??= this.#renew(refreshToken).finally(() => {
        this.#renewal = null;
      });
      await this.#renewal;
    }
    return this.#tokens?.token;
  }

  /** @param {string} refreshToken */
  async #renew(refreshToken) {
    const response = await this.#post({ query: RENEW, variables: { refreshToken } });
    const result = await response.json();
    if (!this.#adopt(result, response) && isUnauthenticated(result)) this.#forget();
  }

  /**
   * Takes the session in a result, if there is one. An API token has no refresh token, and is left alone.
   * @param {Result} result
   * @param {Response} response
   */
  #adopt(result, response) {
    const fields = Object.entries(result.data ?? {});
    const session = fields.findLast(([name, value]) => value?.token && (name === "login" || value.refreshToken))?.[1];
    if (!session) return false;
    // Measured on the server's clock, since the browser's may be wrong.
    const lifetime = Date.parse(session.expiresAt) - (Date.parse(response.headers.get("date") ?? "") || Date.now());
    const renewAt = Number.isNaN(lifetime) ? null : Date.now() + lifetime * 0.8;
    this.#tokens = { token: session.token, refreshToken: session.refreshToken, renewAt };
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(this.#tokens));
    return true;
  }

  async #identify() {
    try {
      const token = await this.#token();
      if (!token) return;
      /** @type {Result} */
      const result = await (await this.#post({ query: "query Viewer { viewer { login } }" }, token)).json();
      if (token !== this.#tokens?.token) return;
      if (result.data?.viewer) this.#show(result.data.viewer.login);
      else if (!result.errors || isUnauthenticated(result)) this.#forget();
    } catch (error) {
      console.warn("Cannot ask the server who is logged in", error);
    }
  }

  #forget() {
    this.#tokens = null;
    sessionStorage.removeItem(STORAGE_KEY);
    this.#show(null);
  }

  /** @param {string | null} viewer */
  #show(viewer) {
    this.viewer = viewer;
    for (const listener of this.#listeners) listener();
  }

  /**
   * @param {object} request
   * @param {string} [token]
   */
  #post(request, token) {
    const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
    return fetch(this.#url, { method: "POST", headers, body: JSON.stringify(request) });
  }
}

/** @param {Result} result */
function isUnauthenticated(result) {
  return result.errors?.some((error) => error.extensions?.code === "UNAUTHENTICATED") ?? false;
}
