import js from "@eslint/js";
import globals from "globals";

export default [
  // The scripts of static/ share one scope, and are not checked.
  { ignores: ["**/*", "!**/", "!cpp_gis/**/modules/**/*.js", ".venv/", "node_modules/"] },
  js.configs.recommended,
  {
    languageOptions: { ecmaVersion: 2023, globals: { ...globals.browser, L: "readonly" } },
    rules: {
      eqeqeq: "error",
      "max-len": ["error", { code: 140, ignoreStrings: true }],
      "no-restricted-properties": ["error", { property: "insertAdjacentHTML", message: "Users' text stays text." }],
      "no-restricted-syntax": [
        "error",
        { selector: "AssignmentExpression[left.property.name=/^(inner|outer)HTML$/]", message: "Users' text stays text." },
        { selector: "TemplateElement[value.raw=/\\n/]", message: "scripts.py drops indents and comments line by line." },
      ],
      "no-sequences": ["error", { allowInParentheses: false }],
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
