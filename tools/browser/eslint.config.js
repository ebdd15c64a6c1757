// For all the JavaScript under tools/, which is where `npm run lint` runs it.

import js from "@eslint/js";
import globals from "globals";

const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"];

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": ["error", ...markup.map((property) => ({ property, message: "Use el()." }))],
    },
  },
  { files: ["browser/**"], languageOptions: { globals: globals.node } },
];
