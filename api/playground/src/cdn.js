// The entry point of a build without npm. The page's import map leads each package to the CDN.

import "graphiql/setup-workers/esm.sh";
import { start } from "./app.js";

start();
