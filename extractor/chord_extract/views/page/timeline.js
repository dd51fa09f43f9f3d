// The chords over the chromagram. Only the part in view is painted, however long the song.

const PIXELS_A_SECOND = innerWidth < 600 ? 48 : 64;
const RULER_PIXELS = 20;
const DRAG_PIXELS = 8;
const SNAP_SECONDS = 0.25;
const CHROMA = decodeBase64(DATA.chroma.values);
const scroller = byId("scroller");

const pixels = (seconds) => `${seconds * PIXELS_A_SECOND}px`;
const percent = (seconds) => `${(100 * seconds) / DATA.duration}%`;

function place(box, { start, end }, unit) {
  box.style.left = unit(start);
  box.style.width = unit((end ?? start) - start);
  return box;
}

/** Marks a chord's box. The tint only helps the eye to find repeats. */
function dress(box, segment) {
  const chord = parseLabel(segment.label);
  box.classList.toggle("rooted", Boolean(chord) && !segment.doubtful);
  box.classList.toggle("doubtful", segment.doubtful);
  box.classList.toggle("checked", Boolean(segment.checked));
  if (chord) box.style.setProperty("--hue", pitchClass(chord.root) * 210 + 200);
  return box;
}

/** How a label goes into its box. It is never cut off, for Cm would read as C. */
function fit(text, { start, end }) {
  const room = (end - start) * PIXELS_A_SECOND;
  if (room >= 15 * text.length + 14) return "";
  if (room >= 10 * text.length + 4) return "brief";
  if (text.length > 7 && room >= 36) return "brief wrapped";
  return room >= 11 && text.length <= 7 ? "brief upright" : "brief mute";
}

function drawLane() {
  const boxes = song.segments.map((segment) => {
    const text = spelling.show(segment.label);
    const box = element("div", fit(text, segment), element("span", "", text));
    box.title = text;
    return dress(place(box, segment, pixels), segment);
  });
  setChildren(byId("lane"), boxes);
  const doubtful = song.segments.filter((segment) => segment.doubtful);
  setChildren(byId("marks"), doubtful.map((segment) => place(element("i", ""), segment, percent)));
  const names = DATA.spellings[modulo(spelling.shift, 12)].roots.major;
  setChildren(byId("pitches"), names.map((name) => element("span", "", withSigns(name))));
  drawChroma();
}

function drawChroma() {
  const canvas = byId("chroma");
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  const colour = (name) => getComputedStyle(canvas).getPropertyValue(name);
  const from = scroller.scrollLeft / PIXELS_A_SECOND;
  const to = Math.min(DATA.duration, from + width / PIXELS_A_SECOND);
  // Whole device pixels, or seams would show between the cells.
  const x = (time) => Math.round((time - from) * PIXELS_A_SECOND * devicePixelRatio);
  const y = (row) => Math.round((1 - row / 12) * (height - RULER_PIXELS) * devicePixelRatio);

  const { start, period } = DATA.chroma;
  const last = Math.min(CHROMA.length / 12, (to - start) / period);
  pen.fillStyle = colour("--accent");
  for (let frame = Math.max(0, Math.floor((from - start) / period)); frame < last; frame++) {
    const [left, right] = [x(start + frame * period), x(start + (frame + 1) * period)];
    for (let row = 0; row < 12; row++) {
      pen.globalAlpha = CHROMA[frame * 12 + modulo(row - spelling.shift, 12)] / 255;
      if (pen.globalAlpha > 0.02) pen.fillRect(left, y(row + 1) + 1, right - left, y(row) - y(row + 1) - 1);
    }
  }

  pen.globalAlpha = 1;
  pen.fillStyle = colour("--faint");
  pen.font = `${11 * devicePixelRatio}px system-ui, sans-serif`;
  for (let second = Math.floor(from); second <= to; second++) {
    pen.fillRect(x(second), y(0), devicePixelRatio, (second % 2 ? 4 : 14) * devicePixelRatio);
    if (second % 2 === 0) pen.fillText(clockTime(second), x(second + 0.06), y(0) + 15 * devicePixelRatio);
  }
}

function drawLoop(stretch) {
  for (const [parent, unit] of [["track", pixels], ["overview", percent]]) {
    const box = byId(parent).querySelector(".loop");
    box.hidden = !stretch;
    if (stretch) place(box, stretch, unit);
  }
}

let dragging = null;

/** The view stands still until the playhead nears an edge: still labels are easier to read. */
function drawPlayhead(time) {
  const x = time * PIXELS_A_SECOND;
  byId("playhead").style.transform = `translateX(${x}px)`;
  const share = (x - scroller.scrollLeft) / scroller.clientWidth;
  const { start, end } = player.loop ?? {};
  const loopInView = end && end * PIXELS_A_SECOND < scroller.scrollLeft + scroller.clientWidth;
  if (!dragging && (share < 0 || (share > (audio.paused || loopInView ? 0.98 : 0.8)))) {
    scroller.scrollLeft = x - 0.1 * scroller.clientWidth;
  }
}

function timeUnder(event) {
  const x = event.clientX - byId("track").getBoundingClientRect().left;
  return clamp(x / PIXELS_A_SECOND, 0, DATA.duration);
}

function snapped(time) {
  const { start, end } = song.segments[song.indexAt(time)];
  return [start, end].find((edge) => Math.abs(edge - time) < SNAP_SECONDS) ?? time;
}

/** The stretch that the pointer has been dragged across; null for a click. */
function draggedStretch(event) {
  const ends = [dragging.from, timeUnder(event)];
  if (Math.abs(ends[1] - ends[0]) * PIXELS_A_SECOND < DRAG_PIXELS) return null;
  const [start, end] = ends.map(snapped).sort((a, b) => a - b);
  return end > start ? { start, end } : null;
}

/** A click seeks and a drag loops. A finger's drag scrolls, and the browser cancels it for us. */
function startTimeline(onChange) {
  const track = byId("track");
  track.style.width = pixels(DATA.duration);
  scroller.addEventListener("scroll", drawChroma);
  new ResizeObserver(drawChroma).observe(scroller);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawChroma);
  track.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    dragging = { from: timeUnder(event) };
    track.setPointerCapture(event.pointerId);
  });
  track.addEventListener("pointermove", (event) => {
    if (dragging) drawLoop(draggedStretch(event) ?? player.loop);
  });
  track.addEventListener("pointercancel", () => {
    dragging = null;
    drawLoop(player.loop);
  });
  track.addEventListener("pointerup", (event) => {
    if (!dragging) return;
    const stretch = draggedStretch(event);
    dragging = null;
    if (stretch) player.setLoop(stretch.start, stretch.end);
    else player.seek(timeUnder(event));
    onChange();
  });
}
