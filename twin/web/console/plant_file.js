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

function apply({ running, on_disk: version, changes, dropped }) {
  const points = [...changes.filter(({ tenfold, acts }) => tenfold || !acts).map(({ text }) => text), ...dropped];
  const doubt = changes.some(({ tenfold }) => tenfold)
    ? "That is a tenfold change or more. Are the number and its unit right? "
    : "";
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

function rollBack({ running, roll_back: { version, diff, changes, dropped } }) {
  ask({
    title: "Roll back",
    points: [...changes.map(({ text }) => text), ...dropped],
    text: `Run version ${version} in place of ${running}? The file on disk stays as it is, and a restart would use it.`,
    more: difference(diff),
    verb: "Confirm",
    send: () => order("plant-file/rollback", { version }).then(compare),
  });
}

const line = (text) => h({ "+": "ins", "-": "del" }[text[0]] ?? "span", {}, text);
const difference = (diff) => diff && h("pre", { class: "diff", tabindex: 0 }, diff.split("\n").map(line));

const differs = ({ on_disk: onDisk, running, changes }) => onDisk !== running || changes.length > 0;

function verdict({ problem: fault, changes, warnings, dropped }) {
  if (fault) return "";
  if (changes.some(({ held }) => held))
    return " Since the restart, the twin holds back what changes tenfold. Apply the file to confirm it.";
  return warnings.length || dropped.length || changes.some(({ tenfold, acts }) => tenfold || !acts)
    ? " It can be applied while the twin runs, but check what is marked below first."
    : " It is sound, and can be applied while the twin runs.";
}

function report(comparison) {
  const { on_disk: onDisk, diff, problem: fault, changes, warnings, overruled, dropped } = comparison;
  const marked = (mark, text) => h("p", { class: "note" }, mark && [flag("medium", mark), " "], text);
  return [
    fault && problem(fault),
    differs(comparison)
      ? onDisk && h("p", {}, "The file on disk is version ", h("code", {}, onDisk), ".", verdict(comparison))
      : empty(`The file on disk is the one that runs${overruled.length ? ", except as marked below" : ""}.`),
    changes.map(({ text, tenfold, acts }) => marked(!acts ? "Does not act" : tenfold && "Tenfold or more", text)),
    dropped.map((text) => marked("Ends an override", text)),
    overruled.map((text) => marked("Overridden", text)),
    warnings.map((text) => marked("Warning", text)),
    difference(diff),
  ];
}

export function plantFile() {
  const key = `${app.state.version} ${comparisons}`;
  const { data, error, behind } = isOperator() ? fetched.get(key, 0, () => call("GET", "plant-file")) : {};
  const tools = [
    action("Compare again", compare),
    !behind && data?.roll_back && action("Roll back", () => rollBack(data)),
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
