// The current and the next chord, the piano, and the sheet of all the chords.

const PIANO_KEYS = 24;
const BLACK_KEYS = [1, 3, 6, 8, 10];

function showSymbol(id, segment) {
  const text = segment ? spelling.show(segment.label) : "";
  byId(id).textContent = text;
  byId(id).style.setProperty("--letters", Math.max(1, text.length));
}

/** The bass in the lower octave, and each further note on its nearest key above that. */
function drawPiano(notes) {
  const [bass, ...upper] = notes.map(pitchClass);
  const held = [bass, ...upper.map((note) => bass + modulo(note - bass, 12))];
  const keys = Array.from({ length: PIANO_KEYS }, (_, pitch) => {
    const key = element("i", BLACK_KEYS.includes(pitch % 12) ? "black" : "");
    key.classList.toggle("held", held.includes(pitch));
    return key;
  });
  setChildren(byId("piano"), keys);
}

function drawStage(index) {
  const segment = song.segments[index];
  const notes = segment ? spelling.notes(segment.label) : [];
  showSymbol("now", segment);
  showSymbol("next", song.segments[index + 1]);
  byId("notes").textContent = withSigns(notes.join(" "));
  byId("verdict").textContent = segment?.doubtful ? "· doubtful" : "";
  drawPiano(notes);
  for (const box of document.querySelectorAll(".current")) box.classList.remove("current");
  if (!segment) return;

  const sheet = byId("sheet");
  const card = sheet.children[index];
  card.classList.add("current");
  byId("lane").children[index].classList.add("current");
  // Not scrollIntoView, which would also move the page away from what is being read.
  const top = card.offsetTop - sheet.scrollTop;
  if (top < 0 || top + 2 * card.offsetHeight > sheet.clientHeight) sheet.scrollTop = card.offsetTop;
}

function drawSheet(onChoose) {
  let letters = 0;
  const cards = song.segments.map((segment) => {
    const text = spelling.show(segment.label);
    const card = element("button", "", element("small", "", clockTime(segment.start)), text);
    const verdict = segment.doubtful ? ", doubtful" : segment.checked ? ", checked" : "";
    card.setAttribute("aria-label", `${text} at ${clockTime(segment.start)}${verdict}`);
    card.tabIndex = -1; // the arrow keys step through the chords
    card.onclick = () => onChoose(segment);
    letters = Math.max(letters, text.length);
    return dress(card, segment);
  });
  byId("sheet").style.setProperty("--card-width", `${clamp(1.2 + 0.68 * letters, 4.5, 10)}rem`);
  setChildren(byId("sheet"), cards);
}
