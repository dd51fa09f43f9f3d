// The dialog that corrects one chord.

const SHORTEST_SPLIT = 0.05;

function openCorrector(onChange) {
  const [dialog, typed] = [byId("corrector"), byId("typed")];
  const time = Number(player.time.toFixed(3));
  const index = song.indexAt(time);
  const segment = song.segments[index];
  if (!segment) return;

  function choose(label) {
    song.relabel(index, label);
    dialog.close();
    onChange();
    announce(`${clockTime(segment.start, true)} is ${label === segment.label ? "still" : "now"} ${spelling.show(label)}`);
  }

  const choices = [...new Set([segment.label, ...segment.runnersUp, "N"])].map((label, place) => {
    const notes = withSigns(spelling.notes(label).join(" ")) || "no chord";
    const hint = element("small", "", element("kbd", "", `${place + 1}`), ` ${place ? notes : "keep as it is"}`);
    const button = element("button", "", spelling.show(label), hint);
    button.type = "button";
    button.onclick = () => choose(label);
    return button;
  });
  setChildren(byId("choices"), choices);

  byId("corrector-title").textContent =
    `Chord at ${clockTime(segment.start, true)}–${clockTime(segment.end, true)}`;
  byId("refusal").textContent = typed.value = "";
  byId("correction").onsubmit = (event) => {
    event.preventDefault();
    const label = typed.value.trim() ? spelling.read(typed.value) : segment.label;
    if (label) choose(label);
    else byId("refusal").textContent = `“${typed.value}” is not a chord that this page knows.`;
  };
  // No label starts with a digit, so the digits are free to choose.
  dialog.onkeydown = (event) => {
    const choice = /^\d$/.test(event.key) && !typed.value && choices[event.key - 1];
    if (!choice) return;
    event.preventDefault();
    choice.click();
  };

  byId("split").textContent = `Split at ${clockTime(time, true)}`;
  byId("split").hidden = Math.min(time - segment.start, segment.end - time) < SHORTEST_SPLIT;
  byId("split").onclick = () => {
    song.split(index, time);
    dialog.close();
    player.seek(time);
    onChange();
    openCorrector(onChange);
  };
  byId("cancel").onclick = () => dialog.close();

  dialog.showModal();
  // On a phone the keyboard would cover the choices.
  if (!matchMedia("(hover: none)").matches) typed.focus();
}
