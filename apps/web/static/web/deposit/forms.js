// Comforts for the forms, all of which work without them.

const metadata = document.querySelector("form.metadata");
let unsaved = metadata?.hasAttribute("data-unsaved");
let sentAt = -Infinity;

// The server adds or removes the entry, as it would without a script. Only that field is replaced.
async function rearrange(button) {
  const field = button.closest("[data-top]");
  const body = new URLSearchParams(new FormData(metadata));
  body.set(button.name, button.value);
  field.inert = true;
  try {
    const answer = await fetch(location.href, { method: "POST", body });
    const page = new DOMParser().parseFromString(await answer.text(), "text/html");
    const fresh = page.getElementById(field.id);
    if (!fresh) throw new Error(page.querySelector("h1")?.textContent);
    field.replaceWith(fresh);
    fresh.querySelector("[autofocus]")?.focus();
    unsaved = true;
  } catch (error) {
    field.inert = false;
    alert(`The form could not be changed. ${error.message}`);
  }
}

document.addEventListener("submit", (event) => {
  if (event.defaultPrevented) return;
  if (event.target === metadata && event.submitter?.name) {
    event.preventDefault();
    rearrange(event.submitter);
  } else if (event.timeStamp - sentAt < 3000) {
    event.preventDefault(); // a double click would make two datasets
  } else {
    sentAt = event.timeStamp;
    unsaved &&= event.target !== metadata;
  }
});

metadata?.addEventListener("input", () => (unsaved = true));
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

if (!metadata) document.querySelector("[aria-invalid=true]")?.focus();
