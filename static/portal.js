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
    const more = files.length > 4 ? ` and ${files.length - 4} more` : "";
    const tooLarge = files.reduce((sum, file) => sum + file.size, 0) > zone.dataset.mostMb * MB;
    input.setCustomValidity(tooLarge ? `This is over ${zone.dataset.mostMb} MB. Send it in several parts.` : "");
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
