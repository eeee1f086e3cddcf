// The entry point of the bundle.

import "graphiql/style.css";
import { start } from "./app.js";

Object.assign(globalThis, {
  MonacoEnvironment: {
    getWorker(/** @type {string} */ _id, /** @type {string} */ language) {
      const name = language === "json" || language === "graphql" ? language : "editor";
      return new Worker(new URL(`${name}.worker.js`, import.meta.url));
    },
  },
});

start();
