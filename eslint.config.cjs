// The report's scripts are joined into one, so each may use what another declares at its top level.
const fs = require("node:fs");
const js = require("@eslint/js");
const globals = require("globals");

const folder = "src/sitecover/report/templates";
const scripts = fs.readdirSync(folder).filter((name) => name.endsWith(".js")).map((name) => `${folder}/${name}`);
const declaredIn = (file) =>
  [...fs.readFileSync(file, "utf8").matchAll(/^(?:const|let|function) (\w+|\[.*?\])/gm)].flatMap(([, names]) => names.match(/\w+/g));

module.exports = scripts.map((file) => ({
  files: [file],
  languageOptions: {
    sourceType: "script",
    globals: {
      ...globals.browser,
      Plotly: "readonly",
      ...Object.fromEntries(scripts.filter((other) => other !== file).flatMap(declaredIn).map((name) => [name, "writable"])),
    },
  },
  rules: { ...js.configs.recommended.rules, "no-unused-vars": ["error", { vars: "local" }] },
}));
