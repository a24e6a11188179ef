// Pasting into the month grid, and filling a range. The server reads the numbers, in any spelling.
"use strict";

for (const grid of document.querySelectorAll(".month-grid:not([disabled])")) {
  const days = [...grid.querySelectorAll("tr[data-working] input")];
  const status = grid.querySelector("[role=status]");
  const fill = grid.querySelector("[data-fill]");
  const [value, from, to, which] = fill.querySelectorAll("input, select");

  // A row gives its cells; several rows give their last column, so dates may be copied along.
  function cells(text) {
    const rows = text.replace(/(\r?\n)+$/, "").split(/\r?\n/).map((line) => line.split("\t"));
    const values = (rows.length === 1 ? rows[0] : rows.map((row) => row.at(-1))).map((cell) => cell.trim());
    const hasHeading = /^\D*\p{L}/u.test(values[0]);
    return hasHeading && values.length > 1 ? values.slice(1) : values;
  }

  days.forEach((input, start) => {
    input.addEventListener("paste", (event) => {
      const text = event.clipboardData.getData("text/plain");
      if (!/[\t\n]/.test(text)) return;
      event.preventDefault();
      const values = cells(text);
      const fits = start + values.length <= days.length;
      status.textContent = fits ? "" : grid.dataset.tooMany;
      if (fits) values.forEach((cell, at) => { days[start + at].value = cell; });
    });
    input.addEventListener("keydown", (event) => {
      const step = { ArrowDown: 1, Enter: 1, ArrowUp: -1 }[event.key];
      if (!step) return;
      event.preventDefault();
      days[start + step]?.focus();
      days[start + step]?.select();
    });
  });

  function fillRange() {
    const [first, last] = [from.selectedIndex, to.selectedIndex].sort((a, b) => a - b);
    for (const input of days.slice(first, last + 1)) {
      if (["", input.closest("tr").dataset.working].includes(which.value)) input.value = value.value;
    }
  }

  fill.hidden = false;
  fill.querySelector("button").addEventListener("click", fillRange);
  value.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    fillRange();
  });
}
