// A passive device. docs/devices.md describes what goes over the socket. Documents reach this page
// only as pixels and samples, and it never writes markup.
"use strict";

const HOME = new URL(".", document.currentScript.src);
const MAX_WIDTH = 1280;
const MIN_WIDTH = 640;
const SAMPLE_RATE = 48000;
const SOUND_CUSHION = 0.12; // seconds, against a network that delivers in bursts
const RETRY_MS = [500, 1000, 2000, 5000];
const GOING_AWAY = 1001;
const KEYBOARD = new Map(Object.entries({
  F1: "RED", F2: "GREEN", F3: "YELLOW", F4: "BLUE", F5: "MENU", F6: "INFO", F7: "GUIDE",
  ArrowUp: "CURSOR_UP", ArrowDown: "CURSOR_DOWN", ArrowLeft: "CURSOR_LEFT",
  ArrowRight: "CURSOR_RIGHT", Enter: "ENTER", Backspace: "BACK", Escape: "EXIT",
  PageUp: "CHANNEL_UP", PageDown: "CHANNEL_DOWN",
}));

const canvas = document.getElementById("picture");
const brush = canvas.getContext("2d", {alpha: false});
const viewButton = document.getElementById("view");
const soundButton = document.getElementById("sound");

let socket = null;
let failures = 0;
let retry = 0;
let audio = null;
let wantsSound = true;
let soundUntil = 0;
const typed = new Map(); // the keyboard's keys that are down, by their place on it

const showsMainScreen = () => location.hash === "#tv";

function say(...words) {
  if (socket && socket.readyState === WebSocket.OPEN)
    socket.send(words.map(encodeURIComponent).join(" "));
}

function showStatus(text, isAway) {
  document.getElementById("status").textContent = text;
  document.body.classList.toggle("away", isAway);
}

// What the receiver sends

async function draw(body) {
  const numbers = new DataView(body);
  const bands = [];
  for (let at = 8; at < body.byteLength; at += 8 + numbers.getUint32(at + 4)) {
    const top = numbers.getUint32(at);
    const jpeg = new Blob([new Uint8Array(body, at + 8, numbers.getUint32(at + 4))]);
    bands.push(createImageBitmap(jpeg).then(image => ({top, image})));
  }
  const decoded = await Promise.all(bands);
  const [width, height] = [numbers.getUint32(0), numbers.getUint32(4)];
  if (canvas.width !== width || canvas.height !== height)
    Object.assign(canvas, {width, height});
  for (const {top, image} of decoded) {
    brush.drawImage(image, 0, top);
    image.close();
  }
}

function play(body) {
  const samples = new DataView(body);
  const buffer = audio.createBuffer(2, body.byteLength / 4, SAMPLE_RATE);
  for (const channel of [0, 1]) {
    const levels = buffer.getChannelData(channel);
    for (let frame = 0; frame < levels.length; frame++)
      levels[frame] = samples.getInt16(frame * 4 + channel * 2, true) / 32768;
  }
  if (soundUntil < audio.currentTime)
    soundUntil = audio.currentTime + SOUND_CUSHION;
  if (soundUntil > audio.currentTime + 4 * SOUND_CUSHION)
    return;
  const source = audio.createBufferSource();
  source.buffer = buffer;
  source.connect(audio.destination);
  source.start(soundUntil);
  soundUntil += buffer.duration;
}

function hear(body) {
  const [verb, , view] = new TextDecoder().decode(body).split(" ");
  if (verb !== "welcome")
    return;
  failures = 0;
  viewButton.hidden = view !== "view";
  showStatus(showsMainScreen() ? "Main screen" : "Second screen", false);
  updateSound();
}

async function take(from, message) {
  const header = new DataView(message);
  const handle = {W: hear, P: draw, S: play}[String.fromCharCode(header.getUint8(0))];
  try {
    if (handle && from === socket)
      await handle(message.slice(5));
  } finally {
    if (from === socket)
      say("got", header.getUint32(1));
  }
}

// The connection

async function recover(event) {
  socket = null;
  if (event.code === GOING_AWAY)
    return showStatus("The receiver has ended.", true);
  showStatus("Reconnecting…", true);
  const answer = await fetch(HOME, {method: "HEAD"}).catch(() => null);
  if (socket)
    return;
  if (answer && answer.status === 403)
    showStatus("This address has expired. Open the new one.", true);
  else if (answer && failures && showsMainScreen())
    location.hash = "";
  else
    retry = setTimeout(connect, RETRY_MS[Math.min(failures++, RETRY_MS.length - 1)]);
}

function disconnect() {
  clearTimeout(retry);
  if (socket) {
    socket.onclose = null;
    socket.close();
  }
  socket = null;
}

function connect() {
  disconnect();
  // The longer side, so that the picture stays sharp when the phone is turned.
  const pixels = Math.max(innerWidth, innerHeight) * devicePixelRatio;
  const width = 32 * Math.round(Math.min(Math.max(pixels, MIN_WIDTH), MAX_WIDTH) / 32);
  const url = new URL("socket", HOME);
  url.protocol = url.protocol.replace("http", "ws");
  url.search = new URLSearchParams(
    {version: 1, class: showsMainScreen() ? 0 : 1, width, height: width * 9 / 16});
  viewButton.setAttribute("aria-pressed", showsMainScreen());
  soundButton.hidden = showsMainScreen();

  const opened = socket = new WebSocket(url);
  let inOrder = Promise.resolve();
  opened.binaryType = "arraybuffer";
  opened.onmessage = event => {
    inOrder = inOrder.then(() => take(opened, event.data)).catch(console.error);
  };
  opened.onclose = recover;
}

// Sound, which a browser allows only once the page has been touched

const isSounding = () => wantsSound && audio !== null && audio.state === "running";

function updateSound() {
  soundButton.setAttribute("aria-pressed", isSounding());
  say("sound", isSounding() ? "on" : "off");
}

function wakeSound() {
  if (!audio) {
    audio = new AudioContext({sampleRate: SAMPLE_RATE});
    audio.onstatechange = updateSound;
  }
  if (audio.state !== "running")
    audio.resume();
}

soundButton.onclick = event => {
  wantsSound = soundButton.getAttribute("aria-pressed") !== "true";
  wakeSound();
  updateSound();
  event.stopPropagation();
};
addEventListener("click", wakeSound);

// Input

function point(action, event) {
  const box = canvas.getBoundingClientRect();
  const scale = Math.min(box.width / canvas.width, box.height / canvas.height);
  const x = 0.5 + (event.clientX - box.left - box.width / 2) / (canvas.width * scale);
  const y = 0.5 + (event.clientY - box.top - box.height / 2) / (canvas.height * scale);
  if (action === "release" || (x >= 0 && x < 1 && y >= 0 && y < 1))
    say("pointer", action, x.toFixed(5), y.toFixed(5));
}

canvas.onpointerdown = event => {
  point("press", event);
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointermove = event => point("move", event);
canvas.onpointerup = canvas.onpointercancel = event => point("release", event);

for (const button of document.querySelectorAll("[data-key]")) {
  const key = button.dataset.key;
  button.onpointerdown = event => {
    say("key", key, "down");
    button.setPointerCapture(event.pointerId);
  };
  button.onpointerup = button.onpointercancel = () => say("key", key, "up");
  // The space bar and screen readers click with no pointer.
  button.onclick = event => {
    if (event.detail === 0)
      ["down", "up"].forEach(state => say("key", key, state));
  };
}

function release(place) {
  if (typed.has(place))
    say("key", typed.get(place), "up");
  typed.delete(place);
}

addEventListener("keydown", event => {
  const key = /^[a-z0-9*#]$/i.test(event.key) ? event.key.toUpperCase() : KEYBOARD.get(event.key);
  if (!key || event.ctrlKey || event.altKey || event.metaKey)
    return;
  event.preventDefault();
  wakeSound();
  if (event.repeat)
    return;
  release(event.code);
  typed.set(event.code, key);
  say("key", key, "down");
});
// By its place, since # comes up as 3 if Shift was let go first.
addEventListener("keyup", event => release(event.code));
addEventListener("blur", () => [...typed.keys()].forEach(release));

viewButton.onclick = () => { location.hash = showsMainScreen() ? "" : "tv"; };
addEventListener("hashchange", connect);
addEventListener("pagehide", disconnect);
addEventListener("pageshow", event => event.persisted && connect());
connect();
wakeSound();
