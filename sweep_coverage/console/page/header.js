// The bar at the top: the fleet's mode and commands, and whether what is shown is current.

import { download, token } from "./api.js";
import { command, tell } from "./commands.js";
import { byId, setClass, setText, whileBusy } from "./dom.js";
import { capitalised, counted, duration } from "./words.js";

const STALE_AFTER = 3;
const MODES = { running: "▶ Running", paused: "❚❚ Paused", stopped: "■ Stopped", home: "⌂ Sent home" };

export function setUpHeader(fleet) {
  const menu = byId("menu");
  for (const name of ["pause", "resume", "stop", "home", "reload"]) {
    byId(name).onclick = () => command(fleet, byId(name), name);
  }
  for (const [id, file] of [["report", "report.html"], ["scenario", "scenario.zip"]]) {
    byId(id).onclick = () => whileBusy(byId(id), async () => {
      tell({ success: true, message: `Making the ${id}. It will download when it is ready.` });
      await download(file).catch(({ message }) => tell({ success: false, message }));
    });
  }
  byId("sign-out").onclick = () => {
    token.set("");
    location.reload();
  };
  addEventListener("click", ({ target }) => { if (!target.closest("summary")) menu.open = false; });
  menu.onkeydown = ({ key }) => { if (key === "Escape") menu.open = false; };
  fleet.addEventListener("update", () => show(fleet));
  setInterval(() => showFreshness(fleet), 500);
}

function show(fleet) {
  const { live } = fleet, isRunning = live.mode === "running", swapped = [byId("pause"), byId("resume")];
  const hadFocus = swapped.includes(document.activeElement);
  document.body.classList.toggle("view-only", !fleet.mayCommand);
  byId("view-only").hidden = fleet.mayCommand;
  setText(byId("title"), capitalised(live.task));
  setText(byId("run"), [live.simulated && "Simulation", live.run].filter(Boolean).join(" · "));
  byId("pause").hidden = !isRunning && live.mode !== "home";
  byId("resume").hidden = isRunning;
  if (hadFocus && !swapped.some((button) => button === document.activeElement && !button.hidden)) {
    swapped.find((button) => !button.hidden).focus();
  }
  showFreshness(fleet);
}

function staleness(fleet) {
  const [silent, frozen] = [fleet.heardAt, fleet.movedAt].map((time) => (Date.now() - time) / 1000);
  const since = new Date(fleet.heardAt).toLocaleTimeString();
  if (fleet.live?.ended) return ["Ended", "The run has ended, and this is how it stood. The page will reconnect if the planner starts again."];
  if (!fleet.live) return silent > STALE_AFTER && fleet.trouble ? ["", `No data yet: ${fleet.trouble}. Trying again.`] : null;
  if (silent > STALE_AFTER) {
    const cause = fleet.trouble || "the planner has not answered";
    return [`⚠ No contact for ${duration(silent)}`, `This is not live: ${cause}. What you see is from ${since}. Trying to reconnect.`];
  }
  return frozen - silent > 3 * STALE_AFTER ? ["⚠ Not live", "This is not live: the planner answers, but its clock stands still."] : null;
}

function showFreshness(fleet) {
  const { live } = fleet, stale = staleness(fleet), isWorking = live?.plan && live.mode === "running" && !live.off_hours;
  const mode = !live ? "" : !live.plan ? "Planning" : live.mode === "running" && live.off_hours ? "☾ Outside hours" : MODES[live.mode];
  const open = live?.alerts.filter((alert) => alert.state === "open").length;
  byId("stale").hidden = !stale;
  document.body.classList.toggle("stale", Boolean(stale));
  setText(byId("stale"), stale?.[1] ?? "");
  byId("mode").ariaLive = stale ? "off" : "polite";
  setText(byId("mode"), stale?.[0] ?? mode ?? live.mode);
  setClass(byId("mode"), `chip ${stale ? "" : isWorking ? "working" : "halted"}`);
  document.title = [stale && "Not live", open && counted(open, "alert"), "Fleet console"].filter(Boolean).join(" · ");
  fleet.isCutOff = Boolean(stale && live && fleet.trouble && !(live.ended && fleet.site.duty === "visit once"));
}
