// Users' text enters the page only as text. The only HTML that is set is the report's sections,
// which the service has escaped.

const LIST_MILLISECONDS = 2000;
const RETRY_MILLISECONDS = 3000;
const FOCUSABLE = "summary, a, [tabindex]";

const $ = (selector, within = document) => within.querySelector(selector);
const runPath = (id) => `runs/${encodeURIComponent(id)}`;
const isUnderWay = (run) => run.state === "queued" || run.state === "running";

let visit = new AbortController(); // ends when the page turns to something else
let shownRun = null;
const shownHtml = new Map();

// Talking to the service

async function call(path, options = {}) {
  const response = await fetch(path, options).catch(() => {
    throw new Error("The service does not answer.");
  });
  if (response.ok) return response.status === 204 ? null : response.json();
  const problem = await response.json().catch(() => ({}));
  if (response.status === 401 && path !== "page/session") askForToken();
  const error = new Error(problem.detail ?? `The service answered with ${response.status}.`);
  throw Object.assign(error, { status: response.status });
}

async function signIn(token) {
  const wrong = new Error("This is not the service's token.");
  if (!/^[!-~]+$/.test(token)) throw wrong;
  const headers = { Authorization: `Bearer ${token}` };
  await call("page/session", { method: "POST", headers }).catch((error) => {
    throw error.status === 401 ? wrong : error;
  });
}

function later(action, milliseconds, signal) {
  setTimeout(() => signal.aborted || action(signal), milliseconds);
}

// Wording

function duration(seconds) {
  const whole = Math.ceil(seconds);
  const minutes = Math.floor(whole / 60);
  if (minutes >= 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return minutes ? `${minutes} min ${whole % 60} s` : `${whole} s`;
}

function describeProgress({ state, target, progress }) {
  if (target === null) return { queued: "Waiting for its turn", running: "Starting" }[state] ?? "";
  const budget = progress.budget ? ` of ${progress.budget.toLocaleString("en")}` : "";
  const charged = progress.evaluation_count - progress.on_top;
  const tests = progress.on_top ? ` and ${progress.on_top.toLocaleString("en")} on test instances` : "";
  const count = `${charged.toLocaleString("en")}${budget} evaluations${tests}`;
  const left = progress.seconds_left ? `, up to ${duration(progress.seconds_left)} left` : "";
  return `${count} in ${duration(progress.seconds)}${left}`;
}

// Pieces that several views share

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function showText(element, text) {
  setText(element, text ?? "");
  element.hidden = !text;
}

function showProgress(within, run) {
  setText($(".state", within), run.state);
  $(".state", within).dataset.state = run.state;
  $("progress", within).value = run.progress.budget_used;
  setText($(".count", within), describeProgress(run));
}

function turnTo(view, title) {
  visit.abort();
  visit = new AbortController();
  showText($("#trouble"), null);
  if (view.hidden || $("#title").textContent !== title) {
    for (const each of document.querySelectorAll(".view")) each.hidden = each !== view;
    for (const errors of view.querySelectorAll(".errors")) errors.replaceChildren();
    setText($("#title"), title);
    document.title = `${title} · racing`;
    $("#title").focus();
  }
  return visit.signal;
}

function warning(...content) {
  const paragraph = Object.assign(document.createElement("p"), { className: "warning" });
  paragraph.append(...content);
  return paragraph;
}

// The button is never disabled, since that would take the keyboard's focus from it.
function onSubmit(form, action, explain = (message) => [warning(message)]) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.getAttribute("aria-busy") === "true") return;
    form.setAttribute("aria-busy", "true");
    $(".errors", form).replaceChildren();
    try {
      await action();
    } catch (error) {
      $(".errors", form).replaceChildren(...explain(error.message));
    } finally {
      form.removeAttribute("aria-busy");
    }
  });
}

// Signing in

function askForToken() {
  turnTo($("#login"), "Sign in");
  $("#token").focus();
}

onSubmit($("#login"), async () => {
  await signIn($("#token").value.trim());
  $("#token").value = "";
  route();
});

// The list of runs

async function followList(signal) {
  try {
    showRuns(await call("api/runs", { signal }));
    showText($("#trouble"), null);
  } catch (error) {
    if (!signal.aborted) showText($("#trouble"), `${error.message} Trying again.`);
  }
  later(followList, LIST_MILLISECONDS, signal);
}

function showRuns(runs) {
  const list = $("#runs");
  const focused = document.activeElement;
  const rows = new Map([...list.children].map((row) => [row.dataset.id, row]));
  runs.forEach((run, place) => {
    const row = rows.get(run.id) ?? $("#row").content.firstElementChild.cloneNode(true);
    row.dataset.id = run.id;
    $("a", row).href = `#/${runPath(run.id)}`;
    setText($("a", row), run.id);
    const answer = run.recommended
      ? `recommended: ${run.recommended.name} (verdict: ${run.finding})`
      : run.best && `best so far: ${run.best.name}`;
    const about = [answer, run.target].filter(Boolean).join(", ");
    setText($(".about", row), run.error?.split("\n")[0] ?? about);
    const time = { dateStyle: "medium", timeStyle: "short" };
    setText($("time", row), new Date(run.updated_at).toLocaleString("en-GB", time));
    showProgress(row, run);
    if (list.children[place] !== row) list.insertBefore(row, list.children[place] ?? null);
  });
  while (list.children.length > runs.length) list.lastElementChild.remove();
  if (list.contains(focused)) focused.focus({ preventScroll: true });
  $("#no-runs").hidden = runs.length > 0;
}

// Submitting

function selectLine(number) {
  const spec = $("#spec");
  const lines = spec.value.split("\n");
  const start = lines.slice(0, number - 1).reduce((sum, line) => sum + line.length + 1, 0);
  spec.focus();
  spec.setSelectionRange(start, start + (lines[number - 1] ?? "").length);
  spec.scrollTop = (number - 3) * parseFloat(getComputedStyle(spec).lineHeight);
}

function explainMistakes(message) {
  return message.split("\n").map((text) => {
    const [, line, mistake] = text.match(/^submitted\.yaml(?::(\d+))?: (.*)/) ?? [];
    if (mistake) $("#spec").setAttribute("aria-invalid", "true");
    if (!line) return warning(mistake ?? text);
    const button = document.createElement("button");
    Object.assign(button, { type: "button", textContent: `Line ${line}` });
    button.addEventListener("click", () => selectLine(Number(line)));
    return warning(button, `: ${mistake}`);
  });
}

async function submit() {
  $("#spec").removeAttribute("aria-invalid");
  const run = await call(`api/runs?name=${encodeURIComponent($("#name").value.trim())}`, {
    method: "POST",
    headers: { "Content-Type": "application/yaml" },
    body: $("#spec").value,
  });
  $("#name").value = "";
  location.hash = `#/${runPath(run.id)}`;
}

onSubmit($("#new"), submit, explainMistakes);

// One run

function followRun(id, signal) {
  if (shownRun?.id !== id) {
    $(".status").hidden = $("#error").hidden = true;
    $("#budget").value = "";
    for (const section of $("#sections").children) section.replaceChildren();
    shownHtml.clear();
  }
  const source = new EventSource(`page/${runPath(id)}`);
  signal.addEventListener("abort", () => source.close());
  source.addEventListener("run", (event) => showRun(JSON.parse(event.data)));
  source.addEventListener("sections", (event) => showSections(JSON.parse(event.data)));
  source.addEventListener("open", () => showText($("#trouble"), null));
  source.addEventListener("error", async () => {
    source.close();
    try {
      await call(`api/${runPath(id)}`, { signal }); // a stream does not say what went wrong
    } catch (error) {
      if (!signal.aborted) showText($("#trouble"), `${error.message} Trying again.`);
    }
    later(() => followRun(id, signal), RETRY_MILLISECONDS, signal);
  });
}

function showRun(run) {
  shownRun = run;
  $(".status").hidden = false;
  showProgress($(".status"), run);
  setText($(".target"), run.target ?? "");
  showText($("#error"), run.error);
  const isFinished = run.state === "finished";
  setText($("#act"), isUnderWay(run) ? "Cancel" : isFinished ? "Extend" : "Resume");
  $("#resuming").hidden = $("#budget").disabled = isUnderWay(run);
  $("#budget").placeholder = isFinished ? "new total" : "unchanged";
  $("#report").href = `api/${runPath(run.id)}/report`;
  $("#csv").href = `api/${runPath(run.id)}/evaluations.csv`;
  $("#report").hidden = $("#csv").hidden = run.target === null;
  $("#verdict").hidden = !isFinished;
}

function showSections(sections) {
  for (const section of $("#sections").children) {
    const html = sections[section.id] ?? "";
    const selection = getSelection();
    const isSelected = !selection.isCollapsed && selection.containsNode(section, true);
    if (html === shownHtml.get(section.id) || (isSelected && isUnderWay(shownRun))) continue;
    shownHtml.set(section.id, html);
    redraw(section, html);
  }
}

// What the reader has opened, scrolled or focused stays so.
function redraw(section, html) {
  const all = (selector) => [...section.querySelectorAll(selector)];
  const open = all("details").map((each) => each.open);
  const scrolled = all(".scroll, pre").map((each) => [each.scrollLeft, each.scrollTop]);
  const focused = all(FOCUSABLE).indexOf(document.activeElement);
  section.innerHTML = html;
  all("details").forEach((each, place) => (each.open = open[place] ?? each.open));
  all(".scroll, pre").forEach((each, place) => each.scrollTo(...(scrolled[place] ?? [0, 0])));
  all(FOCUSABLE)[focused]?.focus({ preventScroll: true });
}

onSubmit($("#actions"), async () => {
  const { signal } = visit;
  const budget = $("#budget").value ? Number($("#budget").value) : null;
  const action = isUnderWay(shownRun) ? "cancel" : "resume";
  const run = await call(`api/${runPath(shownRun.id)}/${action}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: action === "resume" ? JSON.stringify({ budget }) : null,
  });
  $("#budget").value = "";
  if (!signal.aborted) showRun(run);
});

// Choosing the view

async function route() {
  const [, token] = location.hash.match(/^#token=(.*)/) ?? [];
  if (token !== undefined) {
    history.replaceState(null, "", "#/");
    await signIn(token).catch(() => {}); // the list then asks for it
  }
  const [, encoded] = location.hash.match(/^#\/runs\/(.+)/) ?? [];
  if (encoded) {
    const id = new URLSearchParams(`id=${encoded}`).get("id"); // it never throws
    followRun(id, turnTo($("#run"), id));
  } else if (location.hash === "#/new") {
    turnTo($("#new"), "New run");
    call("page/session", { method: "POST" }).catch((error) => error.status === 401 && askForToken());
  } else {
    followList(turnTo($("#list"), "Runs"));
  }
}

// A browser opens only six connections to a host, so a hidden tab gives up its stream.
document.addEventListener("visibilitychange", () => {
  if (document.hidden) visit.abort();
  else if ($("#login").hidden) route();
});
addEventListener("hashchange", route);
route().then(() => document.hidden && visit.abort());
