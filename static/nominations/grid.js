// The nomination grid: pasting, the keyboard, and each row's balance as it is typed.
"use strict";

(() => {
  const form = document.getElementById("grid");
  const errors = document.getElementById("grid-errors");
  const rows = [...form.querySelectorAll(".grid tbody tr")];
  const cells = rows.map((row) => [...row.querySelectorAll("input")]);
  const kilowatts = (text) => Math.round(Number(text.trim().replace(",", ".")) * 1000);

  function place(input) {
    const row = rows.indexOf(input.closest("tr"));
    return row < 0 ? null : [row, cells[row].indexOf(input)];
  }

  function refresh(row) {
    let net = 0;
    for (const input of cells[row]) {
      const own = kilowatts(input.value);
      const theirs = input.parentElement.querySelector(".theirs");
      input.parentElement.classList.toggle("differs", Boolean(theirs) && own !== kilowatts(theirs.textContent));
      net += input.name.startsWith("from:") ? own : -own;
    }
    const total = rows[row].querySelector(".net");
    total.textContent = Number.isFinite(net) ? (net / 1000).toFixed(3) : "?";
    total.classList.toggle("is-off", net !== 0);
  }

  const refreshAll = () => rows.forEach((_, row) => refresh(row));

  form.addEventListener("input", ({ target }) => {
    const at = place(target);
    if (at) refresh(at[0]);
  });

  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.id === "source") {
      event.preventDefault();
      form.requestSubmit(form.elements.copy);
    }
    const at = event.target.matches("input") && place(event.target);
    const step = { ArrowDown: 1, ArrowUp: -1, Enter: event.shiftKey ? -1 : 1 }[event.key];
    if (!at || !step) return;
    event.preventDefault();
    const next = cells[at[0] + step]?.[at[1]];
    next?.focus();
    next?.select();
  });

  form.addEventListener("paste", (event) => {
    const at = place(event.target);
    const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
    if (!at || event.target.readOnly || !/[\t\r\n]/.test(text)) return;
    event.preventDefault();
    const block = text.split(/\r\n|\r|\n/).map((line) => line.split("\t").map((value) => value.trim()));
    // A row of titles and a column of times often come along.
    if (block.length > 1 && block[0].every((value) => Number.isNaN(kilowatts(value)) && !/^\d+:\d\d/.test(value) || !value) && block[0].some(Boolean)) block.shift();
    while (block.every((line) => /\d:\d\d/.test(line[0] ?? ""))) block.forEach((line) => line.shift());
    const fits = block.every((line, down) => cells[at[0] + down]?.length >= at[1] + line.length);
    errors.hidden = fits;
    errors.textContent = fits ? "" : form.dataset.tooLarge;
    if (!fits) return;
    block.forEach((line, down) => line.forEach((value, right) => (cells[at[0] + down][at[1] + right].value = value)));
    refreshAll();
  });

  for (const button of form.querySelectorAll("[data-fill]")) {
    button.hidden = false;
    button.addEventListener("click", () => {
      let above = "0";
      for (const input of form.querySelectorAll(`input[name="${button.dataset.fill}"]`)) {
        input.value = above = input.value.trim() || above;
      }
      refreshAll();
    });
  }

  // One field a column keeps a wide grid within the server's limit on fields.
  form.addEventListener("formdata", ({ formData }) => {
    for (const { name } of cells[0] ?? []) formData.set(name, formData.getAll(name).join("\n"));
  });

  refreshAll();
  form.querySelector("[aria-invalid]")?.focus();
})();
