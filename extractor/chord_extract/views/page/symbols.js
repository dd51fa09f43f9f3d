// Chord labels: reading what is typed, transposing and spelling. The tables come from the engine.

const LETTERS = "CDEFGAB";
const MAJOR_SCALE = [0, 2, 4, 5, 7, 9, 11];
const NOTE = "[A-G](?:b+|#+)?";
const DEGREE = "(?:b+|#+)?(?:1[0-3]|[1-9])";
const HARTE = new RegExp(
  `^(${NOTE})(?::(?=[^/])([a-z0-9]*)(?:\\((\\*?${DEGREE}(?:,\\*?${DEGREE})*)\\))?)?(?:/(${DEGREE}))?$`,
);
const SYMBOL = new RegExp(`^(${NOTE}):?(.*?)(?:/(${NOTE}))?$`);
const NO_ROOT = new Map([["N", "N.C."], ["X", "?"]]);
const SHORTHANDS = new Map(Object.entries(DATA.shorthands));
const SUFFIXES = new Map(Object.entries(DATA.suffixes));
const TYPED_SUFFIXES = new Map([
  ...[...SHORTHANDS.keys()].map((shorthand) => [shorthand, shorthand]),
  ...[...SUFFIXES].map(([quality, suffix]) => [suffix, quality]),
  ...Object.entries({
    M: "maj", M7: "maj7", M9: "maj9", "Δ": "maj7", "Δ7": "maj7", "-": "min", "-7": "min7",
    "+": "aug", "°": "dim", "°7": "dim7", "ø": "hdim7", "ø7": "hdim7", sus: "sus4",
    "7sus": "sus4(b7)", "6/9": "maj6(9)", 69: "maj6(9)", mM7: "minmaj7", mmaj7: "minmaj7",
  }),
]);

const sharpsIn = (name) => name.split("#").length - name.split("b").length;
const stepOf = (degree) => parseInt(degree.replace(/[b#]/g, ""), 10) - 1;
const pitchClass = (name) => modulo(MAJOR_SCALE[LETTERS.indexOf(name[0])] + sharpsIn(name), 12);
const semitones = (degree) => modulo(MAJOR_SCALE[stepOf(degree) % 7] + sharpsIn(degree), 12);
const withSigns = (text) => text.replaceAll("b", "♭").replaceAll("#", "♯");

/** The parts of a Harte label; null for N, X and anything that is not a label. */
function parseLabel(label) {
  const match = HARTE.exec(label);
  if (!match || (match[2] && !SHORTHANDS.has(match[2]))) return null;
  const [, root, shorthand = "maj", listed, bass = "1"] = match;
  const changes = listed ? listed.split(",") : [];
  const stated = [...(SHORTHANDS.get(shorthand) ?? "1").split(" "), ...changes];
  const degrees = stated.filter((degree) => degree[0] !== "*" && !changes.includes(`*${degree}`));
  const quality = shorthand + (listed ? `(${listed})` : "");
  return { root, shorthand, changes, quality, bass, degrees: [...new Set(degrees)] };
}

function joinLabel({ root, quality, bass }) {
  return `${root}:${quality}${semitones(bass) ? `/${bass}` : ""}`;
}

/** The note on a degree, with one accidental at most. */
function noteOn(root, degree) {
  const wanted = pitchClass(root) + semitones(degree);
  for (let step = LETTERS.indexOf(root[0]) + stepOf(degree); ; ) {
    const sharps = modulo(wanted - MAJOR_SCALE[modulo(step, 7)] + 6, 12) - 6;
    if (Math.abs(sharps) <= 1) return LETTERS[modulo(step, 7)] + ["b", "", "#"][sharps + 1];
    step += Math.sign(sharps);
  }
}

/** The label moved by some semitones, and spelled for the song's key moved by `keyShift`. */
function transposed(label, by, keyShift = by) {
  const chord = parseLabel(label);
  if (!chord || !by) return label;
  const has = (interval) => chord.degrees.map(semitones).includes(interval);
  const triad = has(4) || !has(3) ? "major" : has(6) && !has(7) ? "diminished" : "minor";
  const roots = DATA.spellings[modulo(keyShift, 12)].roots[triad];
  return joinLabel({ ...chord, root: roots[modulo(pitchClass(chord.root) + by, 12)] });
}

function toLeadSheet(label) {
  const chord = parseLabel(label);
  if (!chord) return NO_ROOT.get(label);
  const { root, shorthand, changes, quality, bass } = chord;
  let suffix = SUFFIXES.get(quality) ?? quality;
  if (changes.length && !SUFFIXES.has(quality)) {
    const written = changes.map((d) => (/^\d+$/.test(d) ? `add${d}` : d.replace("*", "no")));
    suffix = `${SUFFIXES.get(shorthand) ?? (shorthand || "1")}(${written})`;
  }
  return root + suffix + (semitones(bass) ? `/${noteOn(root, bass)}` : "");
}

/** The Harte label for what a person typed, in either spelling; null if it is no chord. */
function readTyped(typed) {
  const text = typed
    .replace(/\s/g, "")
    .replaceAll("♭", "b")
    .replaceAll("♯", "#")
    .replace(/^[a-g]|\/[a-g](?=[b#]?$)/g, (letter) => letter.toUpperCase());
  if (/^n(\.?c\.?)?$/i.test(text)) return "N";
  if (/^[x?]$/i.test(text)) return "X";
  const chord = parseLabel(text) ?? readSymbol(text);
  return chord && joinLabel(chord);
}

function readSymbol(text) {
  const match = SYMBOL.exec(text);
  if (!match || text.endsWith(":")) return null;
  const [, root, suffix, bassNote = root] = match;
  const chord = parseLabel(`${root}:${readSuffix(suffix)}`);
  if (!chord) return null;
  const bass = modulo(pitchClass(bassNote) - pitchClass(root), 12);
  return { ...chord, bass: chord.degrees.find((d) => semitones(d) === bass) ?? DATA.degrees[bass] };
}

/** A known suffix and then changes, as in 7b9, m7add11 or 7(no5,#9), as a Harte quality. */
function readSuffix(suffix) {
  let length = suffix.length;
  while (!TYPED_SUFFIXES.has(suffix.slice(0, length))) length--;
  const [quality, rest] = [TYPED_SUFFIXES.get(suffix.slice(0, length)), suffix.slice(length)];
  if (!rest) return quality;
  const bare = rest.match(/(?:add|no|b|#)\d+/g) ?? [];
  const listed = /^\((.+)\)$/.exec(rest)?.[1].split(",");
  if (!listed && bare.join("") !== rest) return "";
  const changes = listed ?? bare.flatMap((d) => (/^[b#]5$/.test(d) ? ["no5", d] : d));
  const [shorthand, ...own] = quality.split(/[(,)]/).filter(Boolean);
  return `${shorthand}(${[...own, ...changes.map((d) => d.replace("add", "").replace("no", "*"))]})`;
}

/** How labels are shown. It changes nothing that is saved. */
const spelling = {
  shift: 0,
  harte: false,

  show(label) {
    const moved = transposed(label, this.shift);
    return this.harte ? moved : withSigns(toLeadSheet(moved));
  },

  /** The chord's notes by name, from the bass up. */
  notes(label) {
    const chord = parseLabel(transposed(label, this.shift));
    if (!chord) return [];
    const upper = chord.degrees.filter((degree) => semitones(degree) !== semitones(chord.bass));
    return [chord.bass, ...upper].map((degree) => noteOn(chord.root, degree));
  },

  /** What was typed for the transposed song, as a label for the recording. */
  read(typed) {
    const label = readTyped(typed);
    return label && transposed(label, -this.shift, 0);
  },
};
