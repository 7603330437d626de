import js from "@eslint/js";
import globals from "globals";

const MARKUP = "Text from files must stay text: build elements with lib/dom.js.";

export default [
  { ignores: ["target/", "dist/", "www/pkg/", "pkg/", "fuzz/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  {
    files: ["www/**"],
    languageOptions: { globals: globals.browser },
    rules: {
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: MARKUP })),
      ],
    },
  },
  { files: ["www/sw.js"], languageOptions: { globals: globals.serviceworker } },
  { files: ["deploy/**"], languageOptions: { globals: { ...globals.serviceworker, FixedLengthStream: "readonly", IdentityTransformStream: "readonly" } } },
  // These run under Node, and hand functions to a browser.
  { ignores: ["www/**", "deploy/**"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
