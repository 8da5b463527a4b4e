import { ask, order } from "./dialog.js";
import { h } from "./dom.js";
import { action, card, empty, flag, problem } from "./parts.js";
import { Fetched, app, call, isOperator } from "./service.js";

const fetched = new Fetched();
let comparisons = 0;

function compare() {
  comparisons++;
  app.redraw();
}

addEventListener("hashchange", compare);

function apply({ running, on_disk: version, changes }) {
  const points = changes.filter(({ tenfold }) => tenfold).map(({ text }) => text);
  const doubt = points.length ? "That is a tenfold change or more. Are the number and its unit right? " : "";
  const question =
    version === running
      ? "Run the values that the file on disk has?"
      : `Run version ${version} in place of ${running}, with the differences shown?`;
  ask({
    title: "Apply the plant file",
    points,
    text: `${doubt}${question} The twin keeps its state.`,
    verb: "Confirm",
    send: () => order("plant-file/apply", { version }).then(compare), // the version may stay the same
  });
}

function rollBack() {
  const text =
    "Run the version before this one? The file on disk stays as it is, and a restart would use it.";
  ask({ title: "Roll back", text, verb: "Confirm", send: () => order("plant-file/rollback").then(compare) });
}

const line = (text) => h({ "+": "ins", "-": "del" }[text[0]] ?? "span", {}, text);

const differs = ({ on_disk: onDisk, running, changes }) => onDisk !== running || changes.length > 0;

function verdict({ problem: fault, changes, warnings }) {
  if (fault) return "";
  if (changes.some(({ held }) => held))
    return " Since the restart, the twin holds back what changes tenfold. Apply the file to confirm it.";
  return warnings.length || changes.some(({ tenfold }) => tenfold)
    ? " It can be applied while the twin runs, but check what is marked below first."
    : " It is sound, and can be applied while the twin runs.";
}

function report(comparison) {
  const { on_disk: onDisk, diff, problem: fault, changes, warnings } = comparison;
  const marked = (mark, text) => h("p", { class: "note" }, mark && [flag("medium", mark), " "], text);
  return [
    fault && problem(fault),
    differs(comparison)
      ? onDisk && h("p", {}, "The file on disk is version ", h("code", {}, onDisk), ".", verdict(comparison))
      : empty("The file on disk is the one that runs."),
    changes.map(({ text, tenfold }) => marked(tenfold && "Tenfold or more", text)),
    warnings.map((text) => marked("Warning", text)),
    diff && h("pre", { class: "diff", tabindex: 0 }, diff.split("\n").map(line)),
  ];
}

export function plantFile() {
  const key = `${app.state.version} ${comparisons}`;
  const { data, error, behind } = isOperator() ? fetched.get(key, 0, () => call("GET", "plant-file")) : {};
  const tools = [
    action("Compare again", compare),
    !behind && data?.can_roll_back && action("Roll back", rollBack),
    !behind && data && differs(data) && !data.problem && action("Apply", () => apply(data), { primary: true }),
  ];
  const intro = h(
    "p",
    {},
    "Version ",
    h("code", {}, app.state.version),
    " runs. Edit the file on the service's machine, and compare. Parameters, controllers, alarms, labels and ranges can change without a restart.",
  );
  const body = !isOperator()
    ? empty("Sign in as an operator to compare it with the file on disk.")
    : error
      ? problem(error)
      : behind
        ? empty("Checking the file…")
        : report(data);
  return card("Plant file", { tools }, intro, body);
}
