// Draws each figure with plotly.js, and redraws it to fit the window or the printed page.
(() => {
  "use strict";

  const PRINT_WIDTH = { whole: 680, half: 324 };
  const LETTER_WIDTH = 6.6;
  const CONFIG = { displayModeBar: false, showTips: false, doubleClick: false };
  let printing = false;
  const fontFamily = getComputedStyle(document.body).fontFamily;

  function widest(texts) {
    const lines = texts.flatMap((text) => text.replace(/&#?\w+;/g, "_").split("<br>"));
    return Math.max(...lines.map((line) => line.length)) * LETTER_WIDTH;
  }

  // Of the labelled ticks, keep as many as there is room for.
  function thinned(axis, width) {
    if (!axis.ticktext) return axis;
    const room = widest(axis.ticktext) + 14;
    const step = (width - 70) / (axis.range[1] - axis.range[0]);
    let last = -Infinity;
    const kept = axis.tickvals.map((at) => (at - last) * step >= room && ((last = at), true));
    const keep = (values) => values.filter((_, index) => kept[index]);
    return { ...axis, tickvals: keep(axis.tickvals), ticktext: keep(axis.ticktext) };
  }

  // Bars start at zero, and stop short of the edge by the width of their labels.
  function barRange(figure, width) {
    const [least, most, letters] = figure.bars;
    const plot = width - widest(figure.layout.yaxis.ticktext) - 40;
    const label = letters * LETTER_WIDTH + 6;
    const room = ((most - least || 1) * label) / Math.max(plot - label * (least < 0 ? 2 : 1), plot / 3);
    return [least < 0 ? least - room : 0, most + room];
  }

  function draw(element, width) {
    const figure = JSON.parse(element.nextElementSibling.textContent);
    const layout = {
      width,
      margin: { l: 54, r: 16, t: 10, b: 28 },
      font: { family: fontFamily, size: printing ? 10 : 12, color: "#55626f" },
      hoverlabel: { bgcolor: "#fff", bordercolor: "#9aa5b0", namelength: -1, font: { color: "#1b2a3a" } },
      hoverdistance: -1,
      showlegend: false,
      dragmode: false,
      ...figure.layout,
      xaxis: { fixedrange: true, ...thinned(figure.layout.xaxis, width) },
      yaxis: { fixedrange: true, ...figure.layout.yaxis },
    };
    if (figure.bars) layout.xaxis.range = barRange(figure, width);
    for (const axis of [layout.xaxis, layout.yaxis]) axis.title = { ...axis.title, font: layout.font };
    // Traces over time share one list of labels, which keeps the file small.
    const data = figure.data.map((trace) => ({ x: layout.xaxis.categoryarray, ...trace }));
    element.dataset.width = width;
    return Plotly.react(element, data, layout, CONFIG);
  }

  const charts = [...document.querySelectorAll(".chart")];

  // One chart at a time, so that the page can be read and scrolled meanwhile.
  async function fit() {
    for (const element of charts) {
      if (printing) return;
      if (Number(element.dataset.width) === element.clientWidth) continue;
      await draw(element, element.clientWidth);
      await new Promise((resolve) => setTimeout(resolve));
    }
    document.body.dataset.drawn = "true";
  }

  addEventListener("resize", fit);
  addEventListener("beforeprint", () => {
    printing = true;
    for (const element of charts) draw(element, PRINT_WIDTH[element.parentElement.className]);
  });
  addEventListener("afterprint", () => {
    printing = false;
    fit();
  });
  fit();
})();
