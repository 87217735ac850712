// The alerts, and the sound that calls someone to them.

import { command } from "./commands.js";
import { byId, element, entryList, keyedList, setClass, setText } from "./dom.js";
import { ago, capitalised, counted, when } from "./words.js";

const LEVELS = { critical: "▲ CRITICAL", warning: "◆ WARNING", notice: "● NOTICE" };
const REMIND_AFTER = 20_000, MOST_SHOWN = 50;

export function setUpAlerts(fleet, map) {
  const show = keyedList(byId("alert-list"), (alert) => alert.id, (row) => card(row, fleet, map));
  const siren = new Siren(byId("sound")), all = byId("acknowledge-all");
  const showClosed = entryList(byId("closed-list"));
  let open = [];
  all.onclick = () => acknowledge(fleet, all, open);
  setInterval(() => { if (fleet.isCutOff || open.some((alert) => alert.severity !== "notice")) siren.remind(); }, 1000);
  fleet.addEventListener("update", () => {
    const { alerts, closed_alerts: closed, webhook_trouble: trouble } = fleet.live, known = new Set(open.map((alert) => alert.id));
    open = alerts.filter((alert) => alert.state === "open");
    const fresh = open.filter((alert) => !known.has(alert.id));
    if (fresh.length) {
      setText(byId("announcer"), `New alert: ${fresh[0].title}, ${fresh[0].where}`);
      siren.sound();
    }
    show(alerts.slice(0, MOST_SHOWN));
    showClosed(closed.map((alert) => ({ when: when(fleet, alert.closed_at), text: `${alert.title}, ${alert.where}` })));
    setText(byId("closed-count"), `${closed.length} closed lately`);
    byId("closed").hidden = !closed.length;
    setText(byId("alerts-title"), open.length ? `Alerts (${open.length})` : "Alerts");
    setText(byId("alert-strip"), open.length ? `▲ ${counted(open.length, "alert")}: ${open[0].title}` : "");
    setText(byId("webhook-trouble"), `Alerts are not reaching the webhook: ${trouble}.`);
    byId("alert-strip").hidden = !open.length;
    byId("webhook-trouble").hidden = !trouble;
    byId("no-alerts").hidden = alerts.length > 0;
    all.hidden = open.length < 2;
  });
}

async function acknowledge(fleet, button, alerts) {
  await command(fleet, button, "acknowledge", { alerts: alerts.map((alert) => alert.id) });
  if (!button.checkVisibility?.()) byId("alerts").focus({ preventScroll: true });
}

function card(row, fleet, map) {
  const level = element(row, "p", "level"), levelName = element(level, "b"), times = element(level, "span");
  const title = element(row, "h3"), cause = element(row, "p"), advice = element(row, "p");
  const buttons = element(row, "div", "buttons");
  const seen = element(buttons, "button", "commands small primary", { textContent: "Acknowledge" });
  const locate = element(buttons, "button", "small", { textContent: "Show on map" });
  const hold = element(buttons, "button", "commands small");
  element(advice, "b", "", { textContent: "What to do: " });
  const steps = element(advice, "span");
  return (alert) => {
    const robot = alert.points.length ? null : fleet.live.robots[fleet.robotIndex.get(alert.robot)];
    const since = fleet.live.simulated ? ago(fleet, alert.first) : `${when(fleet, alert.first)}, ${ago(fleet, alert.first)}`;
    const repeats = alert.count > 1 && `${alert.count.toLocaleString("en")} times, last ${ago(fleet, alert.latest)}`;
    setClass(row, `alert ${alert.severity} ${alert.state}`);
    setText(levelName, alert.state === "open" ? LEVELS[alert.severity] : "✓ ACKNOWLEDGED, NOT YET CLEARED");
    setText(times, ["", since, repeats].filter((part) => part !== false).join(" · "));
    setText(title, alert.title);
    setText(cause, `${capitalised(alert.where)}${alert.points.length && alert.robot ? `, robot ${alert.robot}` : ""}${alert.detail ? `: ${alert.detail}` : ""}.`);
    setText(steps, alert.advice);
    setText(hold, robot?.held ? "Release it" : "Hold it");
    Object.assign(seen, { hidden: alert.state !== "open", onclick: () => acknowledge(fleet, seen, [alert]) });
    Object.assign(locate, { hidden: alert.x === null, onclick: () => map.reveal([alert.x, alert.y]) });
    Object.assign(hold, {
      hidden: !robot || alert.severity !== "critical",
      onclick: () => command(fleet, hold, robot.held ? "release" : "hold", { robot: robot.name }),
    });
  };
}

// A browser lets a page make sound only after a click, so it is off whenever the page is loaded.
class Siren {
  constructor(toggle) {
    Object.assign(this, { toggle, soundedAt: 0 });
    Object.assign(toggle, { checked: false, onchange: () => this.sound() });
  }

  remind() {
    if (Date.now() - this.soundedAt > REMIND_AFTER) this.sound();
  }

  sound() {
    if (!this.toggle.checked) return;
    this.audio ??= new AudioContext();
    this.audio.resume();
    this.soundedAt = Date.now();
    [880, 660, 880].forEach((frequency, index) => {
      const tone = new OscillatorNode(this.audio, { frequency }), start = this.audio.currentTime + 0.22 * index;
      tone.connect(new GainNode(this.audio, { gain: 0.25 })).connect(this.audio.destination);
      tone.start(start);
      tone.stop(start + 0.17);
    });
  }
}
