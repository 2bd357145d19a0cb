// A chart as PNG or SVG. The server gives it a title and its conditions, at the size last chosen.
window.pv ??= {};

(() => {
  const SIZE = "pvtempfit-image-size";
  const PNG_WIDTH = 2400; // pixels: over 300 to the inch at every size

  // The user's zoom and hidden lines go into the image.
  const asOnScreen = (figure, plot) => {
    for (const [name, axis] of Object.entries(plot.layout)) {
      if (/^[xy]axis/.test(name) && axis.range && !axis.autorange) figure.layout[name] = { ...figure.layout[name], range: axis.range };
    }
    for (const [n, trace] of figure.data.entries()) trace.visible = plot.data[n]?.visible === "legendonly" ? false : trace.visible;
    return figure;
  };

  pv.images = {
    async image({ image, of }) {
      pv.showChart(pv.element(of).querySelector("[data-figure]"));
      const plot = pv.element(of).querySelector(".js-plotly-plot");
      const size = localStorage.getItem(SIZE) ?? "";
      const figure = await pv.call("GET", `download/view/${of}.json?${pv.query(await pv.storedLink())}&size=${size}`);
      const { width, height } = figure.layout;
      const scale = image === "png" ? PNG_WIDTH / width : 1;
      return window.Plotly.downloadImage(asOnScreen(figure, plot), { format: image, filename: of, width, height, scale });
    },
    async imageSize() {
      const now = localStorage.getItem(SIZE);
      const sizes = JSON.parse(pv.element("frame").dataset.sizes).map((each) => ({ ...each, primary: now ? each.size === now : each.primary }));
      const answer = await pv.askUser("Size of downloaded figures", "For every PNG and SVG from this browser.", sizes);
      if (!answer) return;
      localStorage.setItem(SIZE, answer.size);
      pv.announce(`Figures now download at the size "${answer.label}".`);
    },
  };
})();
