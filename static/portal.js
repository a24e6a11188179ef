// Small comforts. Every form also works without them.
"use strict";

const MB = 1024 * 1024;

for (const zone of document.querySelectorAll(".drop-zone")) {
  const input = zone.querySelector("input");
  const chosen = zone.querySelector("span");
  const invitation = chosen.textContent;

  input.addEventListener("dragenter", () => zone.classList.add("is-over"));
  for (const name of ["dragleave", "drop"]) {
    input.addEventListener(name, () => zone.classList.remove("is-over"));
  }
  input.addEventListener("change", () => {
    const files = [...input.files];
    const names = files.slice(0, 4).map((file) => file.name).join(", ");
    const more = files.length > 4 ? ` (+${files.length - 4})` : "";
    const tooLarge = files.reduce((sum, file) => sum + file.size, 0) > zone.dataset.mostMb * MB;
    input.setCustomValidity(tooLarge ? zone.dataset.tooLarge : "");
    chosen.textContent = input.validity.customError ? input.validationMessage : names + more || invitation;
    zone.classList.toggle("is-filled", files.length > 0);
  });
}

// A form with data-busy says that it is at work, and can't be sent twice.
document.addEventListener("submit", ({ target: form, submitter: button }) => {
  if (!form.dataset.busy || !button) return;
  const label = button.textContent;
  setTimeout(() => Object.assign(button, { disabled: true, textContent: form.dataset.busy }));
  addEventListener("pageshow", () => Object.assign(button, { disabled: false, textContent: label }), { once: true });
});

// When a session ends under a part that updates itself, the whole page goes to the sign-in.
document.addEventListener("htmx:beforeSwap", (event) => {
  if (new URL(event.detail.xhr.responseURL).searchParams.has("next")) {
    event.detail.shouldSwap = false;
    location.reload();
  }
});

// A table that scrolls sideways must be reachable by keyboard.
const scrollers = new ResizeObserver((entries) => {
  for (const { target } of entries) if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
});
const watchTables = () => document.querySelectorAll(".table-responsive").forEach((each) => scrollers.observe(each));
watchTables();
document.addEventListener("htmx:afterSettle", watchTables);
