const $ = (id) => document.getElementById(id);

async function ask(path, body) {
  const headers = { "Content-Type": "application/json", Authorization: `Bearer ${$("key").value}` };
  const response = await fetch(path, { headers, method: body ? "POST" : "GET", body: JSON.stringify(body) }).catch(() => {
    throw new Error("The server is not running. Start hts-py serve again.");
  });
  if (response.status === 401) {
    $("locked").hidden = false;
    $("key").focus();
    throw new Error($("key").value ? "That key is wrong." : "This server needs its key.");
  }
  if (!response.ok) throw new Error((await response.json()).error.message);
  return response;
}

async function listVoices() {
  if ($("voice").length) return;
  const { voices } = await (await ask("v1/audio/voices")).json();
  $("voice").replaceChildren(...voices.map(({ id, language }) => new Option(`${id} (${language})`, id)));
}

async function speak() {
  await listVoices();
  const request = { input: $("text").value, voice: $("voice").value, speed: $("speed").valueAsNumber, response_format: "wav" };
  const audio = await (await ask("v1/audio/speech", request)).blob();
  URL.revokeObjectURL($("player").src);
  Object.assign($("player"), { src: URL.createObjectURL(audio), hidden: false });
  await $("player").play();
}

function attempt(action) {
  $("status").textContent = "";
  action().catch((error) => ($("status").textContent = error.message));
}

$("form").addEventListener("submit", (event) => {
  event.preventDefault();
  attempt(speak);
});
$("key").addEventListener("change", () => attempt(listVoices));
attempt(listVoices);
