// Requests, each with the token. It is kept for this tab only, and never in a cookie.

const KEY = "sweep_coverage token";

export const token = {
  get: () => sessionStorage.getItem(KEY) ?? "",
  set: (value) => sessionStorage.setItem(KEY, value.trim()),

  // Take it from the address, whose fragment no browser sends, and leave it out of the history.
  takeFromAddress() {
    const given = new URLSearchParams(location.hash.slice(1)).get("token");
    if (given === null) return false;
    if (/^[ -~]*$/.test(given)) this.set(given);
    history.replaceState(null, "", location.pathname);
    return true;
  },
};

// Return the response, or throw an error with words to show and, if there was an answer, its `status`.
export async function request(path, { body, seconds = 4 } = {}) {
  const post = body && { method: "POST", body: JSON.stringify(body) };
  const headers = { Authorization: `Bearer ${token.get()}`, ...(body && { "Content-Type": "application/json" }) };
  let response;
  try {
    response = await fetch(path, { ...post, headers, signal: AbortSignal.timeout(1000 * seconds) });
  } catch {
    throw new Error("the planner cannot be reached");
  }
  if (response.ok) return response;
  const { message } = await response.json().catch(() => ({}));
  if (!message) throw new Error(`the planner cannot be reached (error ${response.status} from a proxy)`);
  throw Object.assign(new Error(message), { status: response.status });
}

// Return `success` and `message`, whatever happens.
export async function post(path, body = {}) {
  try {
    return await (await request(`api/v1/${path}`, { body, seconds: 90 })).json();
  } catch (error) {
    const isUnsure = !error.status;
    return { success: false, isUnsure, message: isUnsure ? `${error.message}, so this may not have been done` : error.message };
  }
}

export async function download(name) {
  const content = await (await request(`api/v1/${name}`, { seconds: 900 })).blob();
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
