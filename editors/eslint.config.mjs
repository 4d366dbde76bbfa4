import js from "@eslint/js";
import typescript from "typescript-eslint";

export default [
  { ignores: ["out", "eslint.config.mjs"] },
  js.configs.recommended,
  ...typescript.configs.recommendedTypeChecked,
  { languageOptions: { parserOptions: { projectService: true } } },
];
