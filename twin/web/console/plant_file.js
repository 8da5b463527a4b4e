import { ask, order } from "./dialog.js";
import { h } from "./dom.js";
import { action, card, empty, problem } from "./parts.js";
import { Fetched, app, call, isOperator } from "./service.js";

const fetched = new Fetched();
let comparisons = 0;

function compare() {
  comparisons++;
  app.redraw();
}

addEventListener("hashchange", compare);

function apply({ running, on_disk: version }) {
  const text = `Run version ${version} in place of ${running}, with the differences shown? The twin keeps its state.`;
  ask({
    title: "Apply the plant file",
    text,
    verb: "Confirm",
    send: () => order("plant-file/apply", { version }),
  });
}

function rollBack() {
  const text =
    "Run the version before this one? The file on disk stays as it is, and a restart would use it.";
  ask({ title: "Roll back", text, verb: "Confirm", send: () => order("plant-file/rollback") });
}

const line = (text) => h({ "+": "ins", "-": "del" }[text[0]] ?? "span", {}, text);

function report({ on_disk: onDisk, running, diff, problem: fault }) {
  return [
    fault && problem(fault),
    onDisk === running
      ? empty("The file on disk is the one that runs.")
      : onDisk &&
        h(
          "p",
          {},
          "The file on disk is version ",
          h("code", {}, onDisk),
          fault ? "." : ". It is sound, and can be applied while the twin runs.",
        ),
    diff && h("pre", { class: "diff", tabindex: 0 }, diff.split("\n").map(line)),
  ];
}

export function plantFile() {
  const key = `${app.state.version} ${comparisons}`;
  const { data, error, behind } = isOperator() ? fetched.get(key, 0, () => call("GET", "plant-file")) : {};
  const tools = [
    action("Compare again", compare),
    !behind && data?.can_roll_back && action("Roll back", rollBack),
    !behind && data?.diff && !data.problem && action("Apply", () => apply(data), { primary: true }),
  ];
  const intro = h(
    "p",
    {},
    "Version ",
    h("code", {}, app.state.version),
    " runs. Edit the file on the service's machine, and compare. Parameters, controllers and alarms can change without a restart.",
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
