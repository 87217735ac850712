// Sending a command, asking first where it is drastic, and saying how it went.

import { post } from "./api.js";
import { byId, whileBusy } from "./dom.js";
import { capitalised } from "./words.js";

const SHOWN_FOR = 4000;
const QUESTIONS = {
  stop: ["Stop the fleet?", "Every robot stands still, and its mission is cancelled. This is no emergency stop.", "Stop the fleet"],
  home: ["Send every robot home?", "No point is watched until you resume. A robot that is charging finishes first.", "Send them home"],
  reload: ["Reload the scenario file?", "Edits made here are dropped, unless the file has them. Download the scenario first to keep them.", "Reload"],
};
let hiding = 0;

// A failure stays until it is dismissed.
export function tell({ success, message, isUnsure }) {
  const toast = byId("toast");
  clearTimeout(hiding);
  Object.assign(toast, { hidden: false, className: success ? "" : "failed" });
  byId("toast-text").textContent = success ? `✓ ${message}` : `${isUnsure ? "No answer" : "Not done"}: ${message}`;
  byId("dismiss").hidden = success;
  byId("dismiss").onclick = () => { toast.hidden = true; };
  if (success) hiding = setTimeout(() => { toast.hidden = true; }, SHOWN_FOR);
}

function confirmed([title, text, answer]) {
  const dialog = byId("question");
  byId("question-title").textContent = title;
  byId("question-text").textContent = text;
  byId("confirm").textContent = capitalised(answer);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => { dialog.onclose = () => resolve(dialog.returnValue === "yes"); });
}

export function command(fleet, button, name, body) {
  return whileBusy(button, async () => {
    if (QUESTIONS[name] && !(await confirmed(QUESTIONS[name]))) return;
    tell(await post(`commands/${name}`, body));
    await fleet.poll();
  });
}
