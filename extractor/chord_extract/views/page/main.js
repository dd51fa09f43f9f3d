// What each button and key does, and keeping the page in step with the sound.

const SKIP_SECONDS = 5;
const JUST_BEGUN_SECONDS = 0.7;
const SPEEDS = [0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5];

let stagedIndex = null;

function drawTime() {
  const time = player.time;
  const index = song.indexAt(time);
  const segment = song.segments[index];
  if (index !== stagedIndex) drawStage(index);
  stagedIndex = index;
  byId("wait").value = segment ? (time - segment.start) / (segment.end - segment.start) : 0;
  byId("position").value = time;
  byId("position").setAttribute("aria-valuetext", clockTime(time));
  byId("clock").replaceChildren(clockTime(time), element("small", "", ` / ${clockTime(DATA.duration)}`));
  drawPlayhead(time);
}

function drawControls() {
  const { loop } = player;
  const doubts = song.segments.filter((segment) => segment.doubtful).length;
  byId("play").setAttribute("aria-label", audio.paused ? "Play" : "Pause");
  byId("loop").firstChild.textContent = !loop ? "Loop" : loop.end ? "Stop loop" : "Loop to here";
  byId("loop").setAttribute("aria-pressed", Boolean(loop));
  byId("doubt").firstChild.textContent = `Next doubt (${doubts})`;
  byId("doubt").disabled = !doubts;
  byId("undo").disabled = !song.history.length;
  byId("speed").textContent = `Speed ${Math.round(100 * audio.playbackRate)}%`;
  drawLoop(loop);
  drawTime();
}

function drawAll() {
  const { shift, harte } = spelling;
  const signed = shift ? `${shift > 0 ? "+" : "−"}${Math.abs(shift)}` : "0";
  const [own, moved] = [0, modulo(shift, 12)].map((by) => withSigns(DATA.spellings[by].key));
  const key = own && (shift ? `Shown in ${moved}, sounds in ${own}` : own);
  byId("facts").textContent = [key, clockTime(DATA.duration)].filter(Boolean).join(" · ");
  byId("shift").textContent = `Transpose ${signed}`;
  byId("harte").setAttribute("aria-pressed", harte);
  byId("lead-sheet").setAttribute("aria-pressed", !harte);
  drawLane();
  drawSheet((segment) => seek(segment.start));
  stagedIndex = null;
  drawControls();
}

function seek(time) {
  player.seek(time);
  drawControls();
}

function stepChord(step) {
  const index = song.indexAt(player.time);
  const wellInto = player.time - song.segments[index]?.start > JUST_BEGUN_SECONDS;
  const target = song.segments[step < 0 && wellInto ? index : Math.max(0, index + step)];
  if (target) seek(target.start);
}

function nextDoubt() {
  const index = song.indexAt(player.time);
  const doubtful = (segment) => segment.doubtful;
  const target = song.segments.slice(index + 1).find(doubtful) ?? song.segments.find(doubtful);
  if (target) seek(target.start);
  announce(target ? "" : "No chord is doubtful.");
}

/** The first press takes the current chord as the start, the second as the end, the third stops. */
function stepLoop() {
  const { loop } = player;
  const here = song.segments[song.indexAt(player.time)];
  if (!here || loop?.end) {
    player.loop = null;
    announce("");
  } else if (loop) {
    const first = song.segments[song.indexAt(loop.start)];
    player.setLoop(Math.min(first.start, here.start), Math.max(first.end, here.end));
    announce(`Looping from ${clockTime(player.loop.start, true)} to ${clockTime(player.loop.end, true)}.`);
  } else {
    player.setLoop(here.start, null);
    announce("The loop starts with this chord. Go to its last chord and press again.");
  }
  drawControls();
}

function stepSpeed(step) {
  const speed = SPEEDS[clamp(SPEEDS.indexOf(audio.playbackRate) + step, 0, SPEEDS.length - 1)];
  audio.playbackRate = audio.defaultPlaybackRate = speed;
  drawControls();
}

function respell(changes) {
  Object.assign(spelling, changes);
  drawAll();
}

const BUTTONS = {
  play: () => player.toggle(),
  previous: () => stepChord(-1),
  following: () => stepChord(1),
  loop: stepLoop,
  doubt: nextDoubt,
  correct: () => openCorrector(drawAll),
  undo() {
    song.undo();
    announce("");
    drawAll();
  },
  down: () => respell({ shift: (spelling.shift - 1) % 12 }),
  up: () => respell({ shift: (spelling.shift + 1) % 12 }),
  slower: () => stepSpeed(-1),
  faster: () => stepSpeed(1),
  "lead-sheet": () => respell({ harte: false }),
  harte: () => respell({ harte: true }),
  "save-lab": () => save(".lab", labText()),
  "save-jams": () => save(".jams", jamsText()),
};

const KEYS = {
  " ": BUTTONS.play,
  arrowleft: (event) => (event.shiftKey ? seek(player.time - SKIP_SECONDS) : stepChord(-1)),
  arrowright: (event) => (event.shiftKey ? seek(player.time + SKIP_SECONDS) : stepChord(1)),
  l: BUTTONS.loop,
  d: BUTTONS.doubt,
  c: BUTTONS.correct,
  u: BUTTONS.undo,
  "-": BUTTONS.down,
  "+": BUTTONS.up,
  "=": BUTTONS.up,
};

function onKey(event) {
  const action = KEYS[event.key.toLowerCase()];
  const elsewhere = byId("corrector").open || event.target === byId("sound-file");
  if (!action || elsewhere || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  if (!event.repeat || event.key.startsWith("Arrow")) action(event);
}

let frameRequest = 0;

function follow() {
  cancelAnimationFrame(frameRequest);
  player.keepInLoop();
  drawTime();
  if (!audio.paused) frameRequest = requestAnimationFrame(follow);
}

for (const [id, action] of Object.entries(BUTTONS)) byId(id).addEventListener("click", action);
addEventListener("keydown", onKey);
// Firefox clicks the focused button when space is let go.
addEventListener("keyup", (event) => event.key === " " && !byId("corrector").open && event.preventDefault());
addEventListener("beforeunload", (event) => song.segments !== song.saved && event.preventDefault());
// A hidden tab gets no animation frames, but still gets these events.
for (const type of ["play", "timeupdate", "ended"]) audio.addEventListener(type, follow);
for (const type of ["play", "pause"]) audio.addEventListener(type, drawControls);
byId("position").max = DATA.duration;
byId("position").addEventListener("input", ({ target }) => seek(target.valueAsNumber));
byId("warnings").textContent = DATA.warnings.map((warning) => `Warning: ${warning}.`).join(" ");
byId("warnings").hidden = !DATA.warnings.length;
startPlayer();
startTimeline(drawControls);
drawAll();
