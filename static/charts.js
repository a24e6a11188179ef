// Draws each chart of templates/core/chart.html with uPlot.
"use strict";

(() => {
  const ZONE = "Europe/Luxembourg";
  const FRENCH = document.documentElement.lang === "fr";
  const LOCALE = FRENCH ? "fr-FR" : "en-GB";
  const HOUR = 3600;
  const DAY = 24 * HOUR;
  // Told apart with any colour vision.
  const COLOURS = ["#0b6470", "#d4770c", "#6a4c9c", "#3d8fd1", "#b23a48", "#66717a"];
  const BAND = "rgba(11, 100, 112, 0.13)";
  const AXIS = {
    stroke: "#55636a",
    font: `12px ${getComputedStyle(document.body).fontFamily}`,
    grid: { stroke: "#e9e7e1", width: 1 },
    ticks: { show: false },
  };

  function timeFormat(options) {
    const format = new Intl.DateTimeFormat(LOCALE, { timeZone: ZONE, hourCycle: "h23", ...options });
    return (seconds) => format.format(seconds * 1000);
  }

  const clock = { hour: "2-digit", minute: "2-digit" };
  const asClock = timeFormat(clock);
  const asDay = timeFormat({ day: "numeric", month: "short" });
  const asMonth = timeFormat({ month: "short", year: "numeric" });
  const asDate = timeFormat({ dateStyle: "medium" });
  // The zone's name tells the two hours from 02:00 apart when the clocks go back.
  const asInstant = timeFormat({ day: "numeric", month: "short", year: "numeric", ...clock, timeZoneName: "short" });
  const numbers = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 3 });
  const asNumber = (value) => numbers.format(value + 0).replace(FRENCH ? /\s/g : /,/g, "\u202f");

  function timeTicks(plot, ticks, axis, space, step) {
    if (step >= DAY) return ticks.map(step >= 28 * DAY ? asMonth : asDay);
    return ticks.map((tick, at) => {
      const isNewDay = at === 0 || asDay(tick) !== asDay(ticks[at - 1]);
      return isNewDay ? `${asClock(tick)}\n${asDay(tick)}` : asClock(tick);
    });
  }

  // The bars of one period stand side by side within it.
  function bars(place, count, period) {
    const width = (0.8 * period) / count;
    return uPlot.paths.bars({
      disp: {
        x0: { unit: 1, values: (plot) => plot.data[0].map((time) => time + 0.1 * period + place * width) },
        size: { unit: 1, values: (plot) => plot.data[0].map(() => width) },
      },
    });
  }

  // The median, which a gap in the data doesn't stretch.
  function usualStep(times) {
    const steps = Float64Array.from(times.slice(1), (time, at) => time - times[at]).sort();
    return steps[(steps.length - 1) >> 1] ?? HOUR;
  }

  // The arrow keys move the cursor from one period to the next, and a screen reader says the legend.
  function readByKeyboard(plot, target, output, period) {
    const times = plot.data[0];
    let at = null;
    target.addEventListener("keydown", (event) => {
      const { min, max } = plot.scales.x;
      const first = times.findIndex((time) => time >= min);
      const last = times.findLastIndex((time) => time < max);
      const now = at ?? first - 1;
      const leap = Math.ceil((last - first) / 10);
      const wanted = { ArrowLeft: now - 1, ArrowRight: now + 1, PageUp: now - leap, PageDown: now + leap, Home: first, End: last }[event.key];
      if (wanted === undefined || event.altKey || event.metaKey) return;
      event.preventDefault();
      at = Math.max(first, Math.min(last, wanted));
      plot.setCursor({ left: plot.valToPos(Math.min(max, times[at] + period / 4), "x"), top: 1 });
      plot.setLegend({ idx: at });
      output.textContent = plot.root.querySelector(".u-legend").innerText;
    });
    target.addEventListener("blur", () => plot.setCursor({ left: -10, top: -10 }));
  }

  function draw(figure) {
    const { unit = "", times, series, band } = JSON.parse(figure.querySelector("script").textContent);
    const target = figure.querySelector(".chart-plot");
    const [hint, reset] = figure.querySelectorAll(".chart-hint, [data-reset]");
    const [zoomOut, zoom] = figure.querySelectorAll("[data-zoom]");
    const shifts = figure.querySelectorAll("[data-shift]");
    if (!times.length) {
      hint.hidden = zoom.hidden = true;
      target.replaceWith(Object.assign(document.createElement("p"), { className: "empty", textContent: figure.dataset.empty }));
      return;
    }

    const last = times.length - 1;
    const period = usualStep(times);
    const stepped = uPlot.paths.stepped({ align: 1 });
    const barred = series.filter((each) => each.kind === "bars");
    const withUnit = (value) => (value == null ? "–" : `${asNumber(value)} ${unit}`);
    // One more instant closes the last period, so that its step or bar has a width.
    const closed = (values, kind) => [...values, kind === "step" ? values[last] : null];

    const data = [[...times, times[last] + period]];
    const lines = [{ label: figure.dataset.time, value: (plot, time) => (time == null ? "–" : (period > 22 * HOUR ? asDate : asInstant)(time)) }];
    if (band) {
      const edge = { paths: stepped, stroke: "rgba(11, 100, 112, 0.25)", width: 0.5, points: { show: false } };
      const range = (plot, high, line, at) => (at == null || high == null ? "–" : `${asNumber(band.low[at])} ${FRENCH ? "à" : "to"} ${withUnit(high)}`);
      data.push(closed(band.high, "step"), closed(band.low, "step"));
      lines.push({ ...edge, label: band.label, class: "band-high", value: range }, { ...edge, class: "band-low" });
    }
    series.forEach((each, at) => {
      const colour = COLOURS[at % COLOURS.length];
      const shapes = {
        step: { paths: stepped },
        bars: { paths: bars(barred.indexOf(each), barred.length, period), fill: colour, width: 0 },
      };
      data.push(closed(each.values, each.kind));
      lines.push({
        label: each.label,
        stroke: colour,
        width: 1.5,
        dash: at < COLOURS.length ? [] : [6, 4],
        points: { show: !last && !shapes[each.kind] },
        value: (plot, value) => withUnit(value),
        ...shapes[each.kind],
      });
    });

    const size = () => ({ width: target.clientWidth, height: target.clientWidth < 600 ? 230 : 310 });
    const whole = { min: times[0], max: data[0].at(-1) };
    const periodAtCursor = (plot, line, nearest, time) => Math.max(0, Math.min(last, data[0][nearest] > time ? nearest - 1 : nearest));
    const fromZero = (plot, low, high) => uPlot.rangeNum(Math.min(low, 0), Math.max(high, 0), 0.1, true);
    const plot = new uPlot(
      {
        ...size(),
        tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), ZONE),
        series: lines,
        bands: band ? [{ series: [1, 2], fill: BAND }] : [],
        scales: { y: barred.length ? { range: fromZero } : {} },
        axes: [
          { ...AXIS, space: 70, size: 44, values: timeTicks },
          {
            ...AXIS,
            label: unit,
            labelFont: AXIS.font,
            labelSize: 18,
            values: (plot, ticks) => ticks.map(asNumber),
            size: (plot, labels) => 14 + 7 * Math.max(3, ...(labels ?? []).map((label) => label.length)),
          },
        ],
        cursor: { y: false, points: { show: false }, dataIdx: periodAtCursor },
        hooks: {
          setLegend: [({ root, legend }) => root.classList.toggle("is-read", legend.idx != null)],
          setScale: [
            ({ scales: { x } }) => {
              hint.hidden = x.min > whole.min || x.max < whole.max;
              for (const button of [reset, zoomOut, ...shifts]) {
                if (!hint.hidden && button === document.activeElement) zoom.focus();
                button.hidden = !hint.hidden;
              }
            },
          ],
        },
      },
      data,
      target,
    );
    // A finger or a keyboard can't drag, so buttons zoom and move too.
    function show(scale, shift) {
      const { min, max } = plot.scales.x;
      const width = Math.min(whole.max - whole.min, Math.max(2 * period, (max - min) * scale));
      const start = Math.max(whole.min, Math.min(whole.max - width, (min + max - width) / 2 + shift * width));
      plot.setScale("x", { min: start, max: start + width });
    }
    for (const button of [zoom, zoomOut]) button.addEventListener("click", () => show(Number(button.dataset.zoom), 0));
    for (const button of shifts) button.addEventListener("click", () => show(1, Number(button.dataset.shift)));
    reset.addEventListener("click", () => plot.setScale("x", whole));
    readByKeyboard(plot, target, figure.querySelector("output"), period);
    document.fonts.ready.then(() => plot.redraw(false)); // a canvas doesn't wait for its font
    new ResizeObserver(() => target.clientWidth && plot.setSize(size())).observe(target);
  }

  function drawNew() {
    for (const figure of document.querySelectorAll("[data-chart]")) {
      figure.removeAttribute("data-chart");
      draw(figure);
    }
  }

  drawNew();
  document.addEventListener("htmx:afterSettle", drawNew);
})();
