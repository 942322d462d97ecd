// Brings each recorded explorer to life. It follows renderer.js and grid.js in one script.

const NARROW = 720; // pixels; with less room than this, the panels are stacked
const calm = matchMedia("(prefers-reduced-motion: reduce)");

// What can be done in the picture. Keys are not mentioned to someone who has only a finger.
function adviceFor({ drags, picks }) {
  const finger = matchMedia("(hover: none)").matches;
  const which = new Set(drags.map(([panel, id]) => `${panel} ${id}`)).size > 1 ? "a" : "the";
  const drag = `Drag ${which} shaded point${finger ? "" : ", or tab to the picture and use the arrow keys"}.`;
  const pick = finger ? "Tap in the picture to choose." : "Click to choose, or press N and P.";
  return [drags.length && drag, picks.length && pick].filter(Boolean).join(" ");
}

// A line that wraps between its short items, such as "s = 2.43", and not within them.
function unbroken(line) {
  const kept = (item) => (item.length < 28 ? item.replaceAll(" ", "\u00a0") : item.replaceAll(" − ", "\u00a0−\u00a0"));
  return line.split("  ").map(kept).join("  ");
}

async function bringToLife(player) {
  const plan = JSON.parse(player.dataset.plan);
  const one = (selector) => player.querySelector(selector);
  const all = (selector) => [...player.querySelectorAll(selector)];
  const [shows, axes] = [all(".shows button"), all(".axis")];
  const [toggle, scrubber, progress] = one(".transport")?.children ?? [];
  const fields = axes.map((axis) => axis.querySelector("input, select"));
  const advice = adviceFor(plan);

  let grid, drag, timer;
  let [now, chosen, tick] = [0, 0, 0]; // the frame; the demonstration, and how far it has come
  const draw = mount(one(".picture"), {}, hear);
  const readout = one(".tk-readout");
  const shades = document.createElementNS(SVG, "g");
  shades.setAttribute("class", "shades");
  one(".picture svg").append(shades);

  function show(n) {
    now = n;
    const [frame, state] = [withWorkingHandles(grid.reel.frame(n), plan), grid.reel.state(n)];
    draw({ ...frame, readout: frame.readout.map(unbroken), advice });
    const grips = [...handles(frame)].filter(({ drag }) => drag);
    patch(shades, grips.map(({ x, y }) => ["circle", { cx: x, cy: y, r: 15 }]));
    fields.forEach((field, k) => {
      const [place, text] = [state.places[k], state.texts[k]];
      if (field.type === "checkbox") field.checked = place === 1;
      else if (field.type !== "range") field.selectedIndex = place;
      else {
        field.value = place;
        field.setAttribute("aria-valuetext", text);
        axes[k].lastChild.textContent = text;
      }
    });
    one(".others").textContent = state.others && `Other settings: ${state.others}.`;
    player.dataset.frame = n;
  }

  function hear(event) {
    leave();
    let next = now;
    if (event.type === "pick") {
      if (plan.picks.includes(event.id)) next = grid.picked(now, event.id);
      drag = { from: next };
    }
    if (event.type === "move" && (drag.grip ??= grid.gripNear(drag.from, event.id, event.pixel))) {
      next = grid.dragged(drag.from, now, drag.grip, event.pixel);
    }
    for (let k = 0; event.type === "nudge" && k < Math.abs(event.dx + event.dy); k++) {
      next = grid.nudged(next, event.id, Math.sign(event.dx), Math.sign(event.dy));
    }
    if (next !== now) show(next);
  }

  // Demonstrations

  function showTransport(following) {
    if (!toggle) return;
    const [name, last] = [shows[chosen].textContent, plan.demonstrations[chosen].length - 1];
    shows.forEach((button, k) => button.setAttribute("aria-pressed", following && k === chosen));
    toggle.textContent = timer ? "Pause" : "Play";
    toggle.classList.toggle("playing", Boolean(timer));
    scrubber.max = last;
    scrubber.value = tick;
    progress.textContent = `${(tick / plan.ticksASecond).toFixed(1)} s`;
    scrubber.setAttribute("aria-label", `Time in demonstration ${name}`);
    scrubber.setAttribute("aria-valuetext", progress.textContent);
    readout.setAttribute("aria-busy", Boolean(timer)); // or every frame would be read aloud
  }

  function seek(to) {
    const ticks = plan.demonstrations[chosen];
    tick = clamp(to, 0, ticks.length - 1);
    if (ticks[tick] !== now) show(ticks[tick]);
    showTransport(true);
  }

  function stop() {
    timer = void cancelAnimationFrame(timer);
  }

  function leave() {
    stop();
    showTransport(false);
  }

  // With reduced motion, each step is taken at once, and then held.
  function play(from) {
    stop();
    const ticks = plan.demonstrations[chosen];
    const [began, last] = [performance.now(), ticks.length - 1];
    (function advance() {
      const elapsed = Math.floor(((performance.now() - began) * plan.ticksASecond) / 1000);
      while (calm.matches && from + elapsed < last && !plan.rests.includes(ticks[from + elapsed])) from++;
      const to = from + elapsed;
      timer = to < last ? requestAnimationFrame(advance) : undefined;
      if (to !== tick || !elapsed || !timer) seek(to);
    })();
  }

  // On a small screen the buttons may be in sight when the picture is not.
  function bringIntoView() {
    const { top, bottom } = one(".picture").getBoundingClientRect();
    const room = innerHeight - one(".desk").offsetHeight;
    const by = Math.min(bottom - room, top);
    if (by > 0) scrollBy({ top: by, behavior: calm.matches ? "instant" : "smooth" });
  }

  function pause() {
    stop();
    seek(tick);
  }

  shows.forEach((button, k) => button.addEventListener("click", () => {
    if (timer && chosen === k) return pause();
    chosen = k;
    toggle.parentElement.hidden = false;
    bringIntoView();
    play(0);
  }));
  toggle?.addEventListener("click", () => (timer ? pause() : play(tick < scrubber.max ? tick : 0)));
  scrubber?.addEventListener("input", () => {
    stop();
    seek(scrubber.valueAsNumber);
  });
  // An arrow key goes on to the next picture, however long this one is held.
  scrubber?.addEventListener("keydown", (event) => {
    const step = ARROWS[event.key]?.reduce((a, b) => a + b);
    if (!step || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const ticks = plan.demonstrations[chosen];
    let to = tick;
    while (ticks[to] === ticks[tick]) to += step;
    stop();
    seek(to);
  });

  // Free play

  const placeOf = (field) => (field.type === "checkbox" ? +field.checked : (field.selectedIndex ?? +field.value));
  for (const field of fields) {
    field.addEventListener("input", () => {
      leave();
      show(grid.at(fields.map(placeOf)));
    });
  }
  one(".again").addEventListener("click", () => {
    tick = 0;
    leave();
    show(0);
  });
  one(".tk-explorer").addEventListener("pointerdown", (event) => {
    if (timer && !event.target.closest("button") && event.target.closest(".desk")) pause();
  });

  // Only the reel for the room that there is gets unpacked.
  const reels = all("template").map((template) => ({ template }));
  const fitting = () => reels[player.clientWidth < NARROW ? 0 : 1];
  async function fit() {
    const wanted = fitting();
    const reel = await (wanted.unpacked ??= unpackReel(wanted.template.content.textContent));
    if (reel === grid?.reel || wanted !== fitting()) return;
    grid = new Grid(reel, plan);
    player.classList.toggle("narrow", wanted === reels[0]);
    one(".stacked").hidden = wanted !== reels[0] || reel.panels(0).length < 2;
    show(now);
    setTimeout(() => grid.cells.forEach((n) => grid.gripsOf(n) && reel.state(n)), 100); // for the first drag
  }

  // The words under the picture keep the greatest height that they have needed, so nothing jumps.
  let width;
  const watcher = new ResizeObserver(() => requestAnimationFrame(() => {
    const resized = player.clientWidth !== width;
    width = player.clientWidth;
    readout.style.minHeight = resized ? "" : `${readout.offsetHeight}px`;
    if (resized) fit();
  }));

  await fit();
  leave();
  one(".tk-explorer").hidden = false;
  player.classList.add("live");
  watcher.observe(player);
}

// A browser that is too old to unpack the frames keeps the still pictures.
if (window.DecompressionStream) document.querySelectorAll(".player").forEach(bringToLife);
