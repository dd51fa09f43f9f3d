// The chords, the corrections made to them, and saving.

const SEEK_ROUNDING = 0.001; // a browser may land this far before the time it was sent to

const song = {
  /** Replaced by every edit, never changed, so that an earlier list is all that undo needs. */
  segments: DATA.segments,
  saved: DATA.segments,
  history: [],

  /** The index of the segment that sounds at this time; -1 if there are none. */
  indexAt(time) {
    let [low, high] = [0, this.segments.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.segments[middle].start <= time + SEEK_ROUNDING) low = middle;
      else high = middle - 1;
    }
    return high;
  },

  replace(index, ...segments) {
    this.history.push(this.segments);
    this.segments = [...this.segments.slice(0, index), ...segments, ...this.segments.slice(index + 1)];
  },

  relabel(index, label) {
    const old = this.segments[index];
    const others = [old.label, ...old.runnersUp].filter((other) => other !== label && other !== "N");
    const runnersUp = others.slice(0, Math.max(1, old.runnersUp.length));
    this.replace(index, { ...old, label, runnersUp, confidence: 1, doubtful: false, checked: true });
  },

  split(index, time) {
    const old = this.segments[index];
    this.replace(index, { ...old, end: time }, { ...old, start: time });
  },

  undo() {
    this.segments = this.history.pop() ?? this.segments;
  },

  /** The segments to save: a correction may have made neighbours equal. */
  joined() {
    const joined = [];
    for (const segment of this.segments) {
      const last = joined.at(-1);
      if (last?.label !== segment.label) {
        joined.push({ ...segment });
        continue;
      }
      const share = (segment.end - segment.start) / (segment.end - last.start);
      last.confidence += share * (segment.confidence - last.confidence);
      last.end = segment.end;
    }
    return joined;
  },
};

function labText() {
  return song.joined().map((s) => `${s.start.toFixed(6)}\t${s.end.toFixed(6)}\t${s.label}\n`).join("");
}

function jamsText() {
  const jams = structuredClone(DATA.jams);
  const chords = jams.annotations.find((annotation) => annotation.namespace === "chord");
  chords.data = song.joined().map(({ start, end, label, confidence }) => {
    // Readers add the duration to the start; mir_eval rejects a sum that passes the next start.
    let duration = end - start;
    while (start + duration > end) duration *= 1 - Number.EPSILON;
    return { time: start, duration, value: label, confidence };
  });
  if (song.history.length) chords.annotation_metadata.data_source = "program, with manual corrections";
  return `${JSON.stringify(jams, null, 1)}\n`;
}

function save(suffix, text) {
  const link = element("a", "");
  link.download = DATA.name + suffix;
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.click();
  song.saved = song.segments;
  announce(`Sent ${link.download} to your downloads${spelling.shift ? ", at the recording's own pitch" : ""}.`);
}
