import { createTransport } from "@graphiql/toolkit";
import { GraphiQL } from "graphiql";
import { createElement, useSyncExternalStore } from "react";
import { createRoot } from "react-dom/client";
import { examples } from "./examples.js";
import { Session } from "./session.js";
import { storage } from "./storage.js";
import { subscriptionClient } from "./subscriptions.js";

/** @param {{ session: Session }} props */
function Brand({ session }) {
  const viewer = useSyncExternalStore(session.subscribe, () => session.viewer);
  return createElement(
    "span",
    { className: "deckle-brand" },
    createElement("strong", null, "Deckle"),
    createElement("span", { role: "status" }, viewer ? `Logged in as ${viewer}` : "Not logged in"),
  );
}

export function start() {
  // Relative, so that it also works behind a proxy that serves Deckle under a path.
  const url = new URL("graphql", document.baseURI).href;
  const session = new Session(url);
  const playground = createElement(GraphiQL, {
    transport: createTransport({
      url,
      fetch: session.fetch,
      supportedMethods: ["POST"],
      enableIncrementalDelivery: false,
      subscriptionClient: subscriptionClient(url, session.fetch),
    }),
    brand: createElement(Brand, { session }),
    defaultTabs: examples,
    defaultEditorToolsVisibility: "variables",
    storage,
  });
  createRoot(/** @type {HTMLElement} */ (document.getElementById("playground"))).render(playground);
}
