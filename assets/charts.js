// Draws each figure into the empty div that the server sends for it: visible ones first, the rest when idle.
// Each chart's last drawing is kept, and reused if the server sends exactly the same figure again.
window.pv ??= {};

(() => {
  const drawings = new Map(); // by the chart's name
  let waiting = [];
  let scheduled = false;

  const minute = (text) => (text.length > 10 ? text : `${text} 00:00`).padEnd(16, ":00").slice(0, 16);

  pv.openLabel = (kind, label) => {
    if (kind === "interval") pv.look({ name: "interval", interval: label });
    if (kind !== "day") return;
    // The temperature view has a time series of its own, and may have no power to filter.
    pv.look({ name: pv.view.name === "temperature" ? "temperature" : "filters", from: label, to: `${label} 23:59` });
    pv.element("main").scrollTo(0, 0);
  };

  const EVENTS = {
    click({ click }, { points }) {
      const label = points[0]?.customdata;
      if (typeof label !== "string") return;
      if (click === "mend") pv.edit("fix", { settings: JSON.parse(label) }).catch(pv.showError);
      else if (click === "labelled") pv.openLabel(...label.split(" "));
      else pv.openLabel(click, label);
    },
    relayout({ click }, change) {
      if (click !== "zoom") return;
      const [from, to] = change["xaxis.range"] ?? [change["xaxis.range[0]"], change["xaxis.range[1]"]];
      if (typeof from === "string") pv.look({ from: minute(from), to: minute(to) }, true);
      else if (from || change["xaxis.autorange"]) pv.look({ from: null, to: null }, true);
    },
    restyle() {}, // a click on the legend; listed so that the drawing counts as changed and is not reused
    selected({ chart }, { range }) {
      if (!range) return;
      if (chart === "sun-map") {
        const [azimuth, elevation] = [range.x, range.y].map((ends) => ends.map(Math.round).sort((a, b) => a - b));
        const reason = window.prompt("Why exclude these sun positions? The report prints your reason.")?.trim();
        const settings = { sun_patches: [{ azimuth, elevation }] };
        if (reason) pv.edit("fix", { settings, reason: reason.slice(0, 280) }).catch(pv.showError);
        else pv.announce("Nothing was excluded, because no reason was given.");
      }
      if (chart !== "series") return;
      const [start, end] = range.x.map((x) => minute(x) + (pv.facts.offset ?? "")).sort();
      // A drawing is a new exclusion, also while another is open for editing.
      pv.fillForm("exclusion", { ...(!pv.forms.exclusion?.replacing && pv.forms.exclusion), start, end }, "reason");
    },
  };

  const sizes = new ResizeObserver((changes) => {
    for (const { target: plot } of changes) {
      const { width, height } = plot._fullLayout;
      const differs = Math.abs(width - plot.clientWidth) + Math.abs(height - plot.clientHeight) > 2;
      if (plot.clientWidth && differs) window.Plotly.relayout(plot, { autosize: true });
    }
  });

  const drawAnew = (slot) => {
    const { chart, figure } = slot.dataset;
    if (drawings.has(chart)) {
      sizes.unobserve(drawings.get(chart).plot);
      window.Plotly.purge(drawings.get(chart).plot);
    }
    const drawing = { figure, plot: document.createElement("div") };
    drawings.set(chart, drawing);
    slot.replaceChildren(drawing.plot);
    window.Plotly.newPlot(drawing.plot, JSON.parse(figure));
    sizes.observe(drawing.plot);
    for (const [name, handle] of Object.entries(EVENTS)) {
      drawing.plot.on(`plotly_${name}`, (event) => {
        if (!event || event.autosize) return;
        if (name !== "click") drawing.figure = null; // the user has changed it
        if (drawing.plot.isConnected) handle(drawing.plot.parentElement.dataset, event);
      });
    }
  };

  const keptPlot = ({ dataset }) => {
    const drawing = drawings.get(dataset.chart);
    return drawing?.figure === dataset.figure ? drawing.plot : null;
  };

  pv.showChart = (slot) => {
    if (!slot.isConnected || slot.firstChild) return;
    if (keptPlot(slot)) slot.append(keptPlot(slot));
    else drawAnew(slot);
  };

  pv.whenIdle = (work) => (window.requestIdleCallback ? requestIdleCallback(work, { timeout: 500 }) : setTimeout(work, 200));

  const showOneWhenIdle = () => {
    if (scheduled || !waiting.length) return;
    scheduled = true;
    pv.whenIdle(() => {
      scheduled = false;
      // Pause while a request is pending. Its answer calls showCharts, which resumes this.
      if (!waiting.length || document.documentElement.matches("[data-result=working]:not([data-draft])")) return;
      pv.showChart(waiting.shift());
      showOneWhenIdle();
    });
  };

  pv.showCharts = () => {
    waiting = [...document.querySelectorAll("[data-figure]")].filter((slot) => !slot.contains(keptPlot(slot)));
    for (const slot of waiting) slot.replaceChildren();
    if (waiting.length && !window.Plotly) {
      waiting = [];
      setTimeout(pv.showCharts, 50);
      return;
    }
    const isInWindow = (slot) => {
      const { top, bottom } = slot.getBoundingClientRect();
      return top < innerHeight && bottom > 0;
    };
    for (const slot of waiting.filter(isInWindow)) pv.showChart(slot);
    waiting = waiting.filter((slot) => !slot.firstChild);
    showOneWhenIdle();
  };
})();
