// Sends the chosen files one after another, each with a progress bar. Without this, the form sends one file.

const form = document.getElementById("upload");
let queue = Promise.resolve();
let waiting = 0;

const parse = (text) => new DOMParser().parseFromString(text, "text/html");

// What is refused before the body is read comes as a page.
function outcomeOf(request) {
  if (request.getResponseHeader("Content-Type")?.startsWith("text/plain")) return request.responseText;
  return parse(request.responseText).querySelector(".problem")?.textContent ?? `The server answered ${request.status}.`;
}

// Shows the file's row at once. The function returned sends it, and resolves when that has ended in any way.
function prepare(file) {
  const row = document.getElementById("transfer").content.firstElementChild.cloneNode(true);
  const [name, bar, cancel, outcome] = row.children;
  const request = new XMLHttpRequest();
  const body = new FormData(form);
  body.set("file", file);

  function end(state, text) {
    row.className = state;
    outcome.textContent = text;
    bar.remove();
    cancel.remove();
  }

  name.textContent = file.name;
  bar.setAttribute("aria-label", `Upload of ${file.name}`);
  cancel.onclick = () => {
    request.abort();
    end("failed", "Cancelled.");
  };
  request.upload.onprogress = (event) => (bar.value = event.loaded / event.total);
  request.upload.onload = () => {
    bar.removeAttribute("value"); // the server is storing or unpacking it, which cannot be called off
    cancel.remove();
  };
  request.onload = () => end(request.status === 200 ? "done" : "failed", outcomeOf(request));
  request.onerror = () => end("failed", "The upload broke off. If the file is not listed below, send it again.");
  document.getElementById("transfers").append(row);
  if (file.size > Number(form.dataset.most)) end("failed", `A file may be at most ${form.dataset.mostText}.`);

  return () =>
    new Promise((resolve) => {
      if (row.className) return resolve();
      request.onloadend = resolve;
      request.open("POST", form.action);
      request.setRequestHeader("Accept", "text/plain");
      request.send(body);
    });
}

async function refresh() {
  const page = parse(await (await fetch(location.href)).text());
  for (const id of ["workspace", "listing"]) {
    const fresh = page.getElementById(id);
    if (fresh) document.getElementById(id).replaceWith(fresh);
  }
}

if (form) {
  const chooser = form.elements.file;
  chooser.multiple = true;
  form.addEventListener("submit", (event) => {
    if (!chooser.files.length) return waiting && event.preventDefault();
    event.preventDefault();
    for (const stale of form.querySelectorAll(".errorlist")) stale.remove();
    for (const control of form.elements) control.removeAttribute("aria-invalid");
    for (const send of [...chooser.files].map(prepare)) {
      waiting += 1;
      queue = queue.then(send).then(() => --waiting || refresh().catch(console.error));
    }
    chooser.value = "";
  });
  addEventListener("beforeunload", (event) => (waiting || chooser.files.length) && event.preventDefault());
}
