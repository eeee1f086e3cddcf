// Follows a subscription as server-sent events, which go through the session's `fetch` like any other request.

/** @typedef {import("graphql").FormattedExecutionResult} Result */

/**
 * @param {Promise<Response>} answer
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<Result>}
 */
async function* results(answer, signal) {
  try {
    const response = await answer;
    if (!response.ok || !response.body) return yield await response.json();
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      const lines = (rest + read.value).split("\n");
      rest = lines.pop() ?? "";
      for (const line of lines) if (line.startsWith("data: ")) yield JSON.parse(line.slice("data: ".length));
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

/**
 * @param {string} url
 * @param {typeof fetch} send
 * @returns {import("@graphiql/toolkit").SubscriptionClient}
 */
export function subscriptionClient(url, send) {
  return {
    iterate(request) {
      const stop = new AbortController();
      const headers = { accept: "text/event-stream", "content-type": "application/json" };
      const answer = send(url, { method: "POST", headers, body: JSON.stringify(request), signal: stop.signal });
      const source = results(answer, stop.signal);
      return {
        next: () => source.next(),
        // A generator's own `return` would wait for the next event.
        return() {
          stop.abort();
          return source.return(undefined);
        },
        [Symbol.asyncIterator]() {
          return this;
        },
      };
    },
  };
}
