// The recording page. Three rules keep it usable by ear:
// all news goes through one live region; nothing is said while the microphone records; and focus stays where it was put.

import { Microphone, hasFinished } from "./microphone.js";

const $ = (id) => document.getElementById(id);
const NO_SPEECH = 422; // the status of a take that is not worth sending again
const GOOD_RATE = 22050;
const TRIAL_SECONDS = 6;
const GRACE_MS = 700; // a press this soon after a take stopped by itself was meant to stop it
const MICROPHONE_FAULTS = {
  NotAllowedError: "The browser may not use the microphone. Allow it in this site's settings, and try again.",
  NotFoundError: "No microphone was found. Plug one in, and try again.",
  NotReadableError: "The microphone cannot be opened. Another program may be using it.",
  OverconstrainedError: "That microphone is gone. Choose another.",
};

const microphone = new Microphone((decibels) => ($("level").value = decibels));
const player = new Audio();
let state, current = 0;
let phase = "idle"; // or "busy", or "recording"
let justSaved = null; // the sentence that Play means, after the page has moved on from it
let unsaved = null; // a take that the server could not store
let stoppedAt = -Infinity, heldNews = "";

async function ask(path, body) {
  const options = body === undefined ? {} : { method: "POST", body };
  const response = await fetch(path, options).catch(() => {
    throw new Error("The recorder is not running. Start hts-py record again, and open its new address.");
  });
  if (!response.ok) throw Object.assign(new Error(await response.text()), { status: response.status });
  return response.headers.get("Content-Type") === "application/json" ? response.json() : response.blob();
}

function span(textContent, properties = {}) {
  return Object.assign(document.createElement("span"), { textContent: `${textContent} `, ...properties });
}

// Emptied first, or a screen reader would not repeat the same words.
let announcing;
function announce(...parts) {
  $("status").replaceChildren();
  $("standing").hidden = false;
  clearTimeout(announcing);
  const nodes = parts.filter(Boolean).map((part) => (typeof part === "string" ? span(part) : part));
  if (nodes.length) announcing = setTimeout(() => $("status").replaceChildren(...nodes), 100);
}

function complain(text, ...more) {
  setTimeout(() => phase !== "recording" && microphone.tone("fault"), 250);
  announce(span(text, { className: "fault" }), ...more);
  $("status").scrollIntoView({ block: "nearest" });
}

function standing({ recorded, advice }) {
  if (!recorded) return "Not recorded yet.";
  return advice.length ? `Recorded, but best done again. ${advice.join(" ")}` : "Recorded.";
}

// For the ear only, since it is on the screen already. The sentence comes last, so that it is the freshest in mind.
function sentence({ withStanding = true } = {}) {
  const prompt = state.prompts[current], about = withStanding && prompt.recorded ? standing(prompt) : "";
  const node = span(`Sentence ${current + 1}. ${about}`, { className: "unseen" });
  node.append(span(prompt.text, { lang: state.language }));
  return node;
}

// Text that has not changed is left alone, so that a screen reader's cursor keeps its place.
function write(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
}

const recordedCount = () => state.prompts.filter((prompt) => prompt.recorded).length;

function show() {
  const { prompts, training, fewest, good } = state, done = recordedCount();
  const faulty = prompts.filter((prompt) => prompt.advice.length).length;
  write("place", `Sentence ${current + 1} of ${prompts.length}`);
  write("prompt", prompts[current].text);
  write("standing", standing(prompts[current]));
  write("count", `${done} of ${prompts.length} recorded: ${(state.seconds / 60).toFixed(1)} minutes of speech.`
    + (faulty ? ` ${faulty} would be better done again.` : ""));
  write("readiness", done < fewest ? `Record ${fewest - done} more, and you can train a first voice.`
    : done < good ? `You can train a first voice now. It will be better with ${good} sentences.`
    : "You have enough for a voice. More sentences will still improve it.");
  write("training", training.status === "running" ? `${training.message}: ${training.percent}%.` : training.message);
  write("file", `Your voice is the file ${state.voice}`);
  $("prompt").lang = $("text").lang = state.language;
  $("done").max = $("number").max = prompts.length;
  $("done").value = done;
  $("trained").value = training.percent;
  $("trained").hidden = training.status !== "running";
  $("speak").hidden = !state.voice;
  $("resend").hidden = !unsaved;
  // Not `disabled`, which would take the button out of reach, and its reason with it.
  $("train").setAttribute("aria-disabled", done < fewest);
  $("play").setAttribute("aria-disabled", !prompts[justSaved ?? current].recorded);
  $("restore").setAttribute("aria-disabled", !prompts[justSaved ?? current].has_earlier);
}

function goTo(index, ...news) {
  [current, justSaved] = [index, null];
  player.pause();
  show();
  announce(...news, sentence());
}

function nextWhere(isWanted) {
  const { prompts } = state;
  return prompts.map((_, step) => (current + 1 + step) % prompts.length).find((index) => isWanted(prompts[index]));
}

async function play(blob) {
  URL.revokeObjectURL(player.src);
  player.src = URL.createObjectURL(blob);
  await player.play();
}

async function openMicrophone() {
  let isProcessed, lowestRate;
  try {
    ({ isProcessed, lowestRate } = await microphone.open($("device").value));
  } catch (error) {
    throw new Error(MICROPHONE_FAULTS[error.name] ?? `The microphone could not be started. ${error.message}`);
  }
  const chosen = $("device").value, devices = await navigator.mediaDevices.enumerateDevices();
  $("device").length = 1;
  for (const { kind, label, deviceId } of devices) {
    if (kind === "audioinput" && deviceId !== "default") $("device").add(new Option(label, deviceId, false, deviceId === chosen));
  }
  if (isProcessed) heldNews = "This browser alters the microphone's sound, which harms a voice. Try another browser.";
  if (lowestRate < GOOD_RATE) {
    heldNews += ` The sound comes in at only ${lowestRate / 1000} kHz, which dulls a voice. Some browsers record at the loudspeaker's rate:`
      + " choose another loudspeaker or microphone than a Bluetooth headset, or try another browser.";
  }
}

async function capture(isFinished) {
  player.pause();
  announce();
  if (!microphone.isOpen) {
    const asked = performance.now();
    const isAllowed = (await navigator.permissions?.query({ name: "microphone" }).catch(() => null))?.state === "granted";
    await openMicrophone();
    // After the browser's question, a screen reader is still talking, and the sentence is forgotten.
    if (!isAllowed && performance.now() - asked > 1500) return announce("The microphone is on. Press again to start.", sentence());
  }
  phase = "recording";
  try {
    const take = await microphone.record({
      limits: state.limits,
      isFinished: (...heard) => isFinished(...heard) && Boolean((stoppedAt = performance.now())),
      onStart() {
        document.body.classList.add("recording");
        write("lamp", "Recording");
      },
    });
    return take ?? announce("Stopped. Nothing was saved.");
  } finally {
    phase = "busy";
    document.body.classList.remove("recording");
    write("lamp", "Not recording");
  }
}

function takeHeldNews() {
  const news = heldNews;
  heldNews = "";
  return news;
}

async function save(index, take) {
  const before = recordedCount(), hadFocus = document.activeElement === $("resend");
  try {
    state = await ask(`takes/${index}`, take);
  } catch (error) {
    if (error.status !== NO_SPEECH) unsaved = { index, take };
    show();
    return complain(`Not saved. ${error.message}`, unsaved && "A button after the others tries saving again.");
  }
  [unsaved, current] = [null, index];
  if (hadFocus) $("record").focus(); // that button is about to go
  const { advice } = state.prompts[index], done = recordedCount(), next = nextWhere((prompt) => !prompt.recorded);
  const news = [takeHeldNews()];
  if (done > before && next === undefined) news.push("That was the last one. You can train your voice now.");
  else if (done > before && [state.fewest, state.good].includes(done)) news.push(`That makes ${done}, so you can train your voice.`);
  if (advice.length) {
    show();
    complain(`Saved, but best done again. ${advice.join(" ")}`, ...news, sentence({ withStanding: false }));
    $("standing").hidden = true; // it gives the same advice
  } else if ($("advance").checked && next !== undefined) {
    goTo(next, `Saved number ${index + 1}.`, ...news);
  } else {
    show();
    announce(`Saved number ${index + 1}.`, ...news);
  }
  justSaved = index;
  show();
}

async function followTraining() {
  while (state.training.status === "running") {
    await new Promise((resolve) => setTimeout(resolve, 700));
    const before = state.training;
    const now = await ask("training").catch((error) => ({ training: { status: "failed", percent: 0, message: error.message } }));
    Object.assign(state, now);
    show();
    const { status, message, percent } = state.training;
    if (status === "running") {
      // Only for someone who is waiting for it, and not reading on.
      if (message !== before.message && phase === "idle" && document.activeElement === $("train")) announce(`${message}, ${percent}%.`);
    } else if (phase !== "idle") {
      heldNews = message;
    } else if (status === "done") {
      microphone.tone("ready");
      announce(message, "Type something for it to say, in the box after the Train button.");
    } else {
      complain(message);
    }
  }
}

const actions = {
  async record() {
    if (performance.now() - stoppedAt < GRACE_MS) return;
    const index = current;
    const take = await capture((levels) => $("automatic").checked && hasFinished(levels, state.prompts[index].seconds));
    if (take) await save(index, take);
  },
  async trial() {
    const take = await capture((levels, seconds) => seconds > TRIAL_SECONDS || hasFinished(levels, 2));
    const advice = take && (await ask("trial", take));
    if (advice?.length) complain(advice.join(" "), takeHeldNews());
    else if (advice) announce("The level is good, and the room is quiet enough.", takeHeldNews());
    $("status").scrollIntoView({ block: "nearest" });
  },
  resend: () => save(unsaved.index, unsaved.take),
  repeat: () => announce(sentence()),
  play: async () => (player.paused ? play(await ask(`takes/${justSaved ?? current}`)) : player.pause()),
  back: () => (current ? goTo(current - 1) : goTo(0, "This is the first.")),
  next: () => (current + 1 < state.prompts.length ? goTo(current + 1) : goTo(current, "This is the last.")),
  todo() {
    const index = nextWhere((prompt) => !prompt.recorded || prompt.advice.length);
    index === undefined ? announce("Every sentence has a good take.") : goTo(index);
  },
  async restore() {
    const index = justSaved ?? current;
    state = await ask(`takes/${index}/restore`, "");
    goTo(index, "The earlier take is in use.");
  },
  async train() {
    if (state.training.status === "running") return announce($("training").textContent);
    Object.assign(state, await ask("training", ""));
    show();
    announce("Training has started. It takes a few minutes, and you can go on recording.");
    followTraining();
  },
  async speak() {
    write("unspoken", "");
    try {
      await play(await ask("speech", $("text").value));
    } catch (error) {
      write("unspoken", error.message);
      announce(span(error.message, { className: "unseen" }));
    }
  },
  jump() {
    goTo($("number").valueAsNumber - 1);
    $("record").focus();
  },
};

// One thing at a time. While recording, only the buttons that start a take do anything: they end it.
async function act(name) {
  if (phase === "recording" && ["record", "trial"].includes(name)) return microphone.stop(true);
  if (phase !== "idle" || !state) return;
  phase = "busy";
  try {
    await actions[name]();
  } catch (error) {
    complain(error.message);
  } finally {
    phase = "idle";
  }
}

for (const name of Object.keys(actions)) {
  $(name).addEventListener($(name).tagName === "FORM" ? "submit" : "click", (event) => {
    event.preventDefault();
    act(name);
  });
}
$("controls").addEventListener("keydown", (event) => {
  if (event.repeat && event.key === "Enter") return event.preventDefault(); // held down, it would start and stop
  if (event.altKey || event.ctrlKey || event.metaKey || event.repeat) return;
  const button = [...$("controls").children].find((own) => own.accessKey === event.key.toLowerCase());
  if (button) act(button.id);
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  microphone.stop(false);
  player.pause();
});
$("device").addEventListener("change", () => {
  microphone.stop(false);
  microphone.close();
});
for (const id of ["automatic", "advance"]) {
  $(id).checked = localStorage.getItem(id) !== "false";
  $(id).addEventListener("change", () => localStorage.setItem(id, $(id).checked));
}
addEventListener("beforeunload", (event) => (unsaved || phase === "recording") && event.preventDefault());

try {
  state = await ask("state");
  $("record").focus();
  goTo(state.resume, recordedCount() ? `Welcome back. ${recordedCount()} recorded so far.`
    : "Press Space, wait for the rising tone, and read the sentence.");
  followTraining();
} catch (error) {
  complain(error.message);
}
