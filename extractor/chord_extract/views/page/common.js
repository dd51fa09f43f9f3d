// The scripts of this folder are joined into one module, in the order that formats/html.py gives.

const byId = (id) => document.getElementById(id);
const DATA = JSON.parse(byId("song").textContent);

const modulo = (number, divisor) => ((number % divisor) + divisor) % divisor;
const clamp = (number, lowest, highest) => Math.max(lowest, Math.min(highest, number));

/** Text only ever enters the page as text, here or through textContent. */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function setChildren(parent, children) {
  const fragment = document.createDocumentFragment();
  for (const child of children) fragment.append(child);
  parent.replaceChildren(fragment);
}

function decodeBase64(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return bytes;
}

/** 1:05, or 1:05.3 with tenths. */
function clockTime(seconds, withTenths = false) {
  const tenths = Math.floor(seconds * 10 + 0.01);
  const whole = Math.floor(tenths / 10);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const padded = (number) => String(number).padStart(2, "0");
  const front = hours ? `${hours}:${padded(minutes)}` : minutes;
  return `${front}:${padded(whole % 60)}${withTenths ? `.${tenths % 10}` : ""}`;
}

function announce(text) {
  byId("status").textContent = text;
}
