import { viewName } from "./address.js";
import { alarms } from "./alarms.js";
import { control } from "./control.js";
import { h, update } from "./dom.js";
import { alarmLine, banner, masthead, notice, staleness, statusBar, unacknowledged } from "./frame.js";
import { log } from "./log.js";
import { overview } from "./overview.js";
import { button, empty } from "./parts.js";
import { plantFile } from "./plant_file.js";
import { app, isLocked, poll, refresh } from "./service.js";
import { signIn, useLink } from "./sign_in.js";
import { soundAlarms } from "./sound.js";
import { trends } from "./trends.js";
import { whatIf } from "./what_if.js";

const VIEWS = {
  overview: { title: "Overview", draw: overview, needsTick: true },
  trends: { title: "Trends", draw: trends },
  "what-if": { title: "What-if", draw: whatIf, needsTick: true },
  control: { title: "Control", draw: control, needsTick: true },
  alarms: { title: "Alarms", draw: alarms },
  log: { title: "Log", draw: log },
  "plant-file": { title: "Plant file", draw: plantFile },
};

function content(view) {
  if (isLocked())
    return empty("This plant asks you to sign in. ", button("Sign in", signIn, { class: "primary" }));
  if (!app.state) return empty("Waiting for the service.");
  if (view.needsTick && !app.state.time) return empty("Waiting for the PLC's first readings.");
  try {
    return view.draw();
  } catch (error) {
    // The banner and the alarms must go on even so.
    console.error(error);
    return empty(`This view cannot be drawn: ${error.message}`);
  }
}

function draw() {
  const key = Object.hasOwn(VIEWS, viewName()) ? viewName() : "overview";
  const stale = staleness();
  const count = unacknowledged().length;
  const main = h("main", { id: key, tabindex: -1, class: stale && "stale" }, content(VIEWS[key]));
  const top = h(
    "div",
    { id: "top" },
    masthead(VIEWS, key),
    banner(),
    app.state && [statusBar(), alarmLine()],
  );
  update(document.getElementById("page"), [top, main, notice()]);
  soundAlarms(unacknowledged());
  const warning = stale ? `${stale[0]} · ` : count ? `(${count}) ` : "";
  document.title = `${warning}${VIEWS[key].title} · ${(app.state && app.plant.label) || "wastewater-twin"}`;
}

let due = false;

// A timer and not an animation frame, so that a tab in the background still shows alarms in its title.
app.redraw = () => {
  if (due) return;
  due = true;
  setTimeout(() => {
    due = false;
    draw();
  });
};

addEventListener("hashchange", () => {
  useLink();
  if (document.querySelector("main")?.id !== viewName()) scrollTo(0, 0);
  app.redraw();
});
addEventListener("resize", app.redraw);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
await useLink();
poll();
