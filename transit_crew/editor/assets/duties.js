// @ts-check
// The Duties tab.

import { solvePanel } from "./solve.js";

export const dutiesView = (node) => solvePanel(node, () => []);
