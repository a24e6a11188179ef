// Ticks every case on the queue's page.
"use strict";

for (const all of document.querySelectorAll("[data-all]")) {
  all.closest("label").hidden = false;
  all.addEventListener("change", () => {
    for (const box of document.querySelectorAll('input[name="cases"]')) box.checked = all.checked;
  });
}
