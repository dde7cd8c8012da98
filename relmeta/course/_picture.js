// Shows a figure, and reports where it is pressed or dragged, as shares of its width and height.
// Only one report is on its way at a time, so a quick drag never builds a queue.

const HELP = "Arrow keys move the ring. Enter presses; Shift with an arrow drags.";
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// A Blob would make a round trip to another of the browser's processes, and arrive a frame later.
function addressOf(png) {
  const bytes = new Uint8Array(png.buffer, png.byteOffset, png.byteLength);
  let text = "";
  for (let start = 0; start < bytes.length; start += 8192) {
    text += String.fromCharCode.apply(null, bytes.subarray(start, start + 8192));
  }
  return `data:image/png;base64,${btoa(text)}`;
}

function render({ model, el }) {
  el.innerHTML = `<div class="relmeta-picture" style="position:relative;max-width:820px">
    <img draggable="false" style="display:block;width:100%">
    <div hidden style="position:absolute;width:14px;height:14px;margin:-9px;border-radius:50%;
      border:2px solid #000;box-shadow:0 0 0 2px #fff;pointer-events:none"></div></div>`;
  const frame = el.firstChild;
  const [image, ring] = frame.children;

  const waiting = [];
  let busy = false;
  let restTimer = null;
  function next() {
    busy = waiting.length > 0;
    frame.dataset.busy = busy || restTimer !== null;
    if (busy) model.send(waiting.shift());
  }
  function report(phase, [x, y]) {
    if (phase === "move" && waiting.at(-1)?.phase === "move") waiting.pop();
    waiting.push({ phase, x, y });
    if (!busy) next();
  }

  // The still for saving is large, so ask for it only once the picture has stopped changing.
  function restSoon() {
    clearTimeout(restTimer);
    frame.dataset.busy = true;
    restTimer = setTimeout(() => {
      restTimer = null;
      report("rest", place);
    }, 150);
  }

  function show() {
    image.src = addressOf(model.get("value"));
    const active = model.get("active");
    frame.hidden = !model.get("value").byteLength;
    image.alt = model.get("description") + (active ? ` ${HELP}` : "");
    frame.title = active ? HELP : "";
    frame.tabIndex = active ? 0 : -1;
    frame.style.cursor = active ? "crosshair" : "";
    frame.style.touchAction = active ? "none" : "";
  }

  function placeOf(event) {
    const box = image.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  }
  let place = [0.5, 0.5];
  frame.onpointerdown = (event) => {
    if (!model.get("active") || event.button) return;
    frame.setPointerCapture(event.pointerId);
    report("down", (place = placeOf(event)));
  };
  frame.onpointermove = (event) => {
    if (frame.hasPointerCapture(event.pointerId)) report("move", (place = placeOf(event)));
  };
  frame.onlostpointercapture = () => report("up", place);

  let dragging = false;
  frame.onkeydown = (event) => {
    const arrow = ARROWS[event.key];
    const press = event.key === "Enter" && !event.shiftKey;
    const forJupyter = event.ctrlKey || event.metaKey || event.altKey || !(arrow || press);
    if (!model.get("active") || forJupyter) return;
    event.preventDefault();
    event.stopPropagation(); // or Jupyter would move to another cell
    if (!arrow || (event.shiftKey && !dragging)) report("down", place);
    if (arrow) place = place.map((at, i) => Math.min(1, Math.max(0, at + arrow[i] * [0.01, 0.025][i])));
    dragging = Boolean(arrow) && event.shiftKey;
    if (dragging) report("move", place);
    if (!arrow) report("up", place);
    ring.hidden = false;
    Object.assign(ring.style, { left: `${100 * place[0]}%`, top: `${100 * place[1]}%` });
  };
  frame.onkeyup = (event) => {
    if (event.key === "Shift" && dragging) report("up", place);
    dragging &&= event.key !== "Shift";
  };
  frame.onblur = () => {
    if (dragging) report("up", place);
    dragging = false;
    ring.hidden = true;
  };

  model.on("msg:custom", next);
  model.on("change:value", show);
  model.on("change:value", restSoon);
  model.on("change:active", show);
  show();
  next();
  model.set("on_screen", true);
  model.set("dense", window.devicePixelRatio > 1.1);
  model.save_changes();
}

export default { render };
