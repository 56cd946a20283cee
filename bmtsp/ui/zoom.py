"""Keeps a chart's zoom when its figure is replaced.

Streamlit makes a new chart for every new figure, and never tells the server what the user has zoomed to. So the browser
notes the ranges itself, under the name in the figure's `layout.meta.zoom`, and gives them to the next figure of that
name. A figure that lies wholly outside them is shown in full.
"""

HTML = """<script>
if (!window.keepsZoom) {
  window.keepsZoom = true;
  const AXES = ["xaxis", "yaxis"], watched = new WeakSet();
  const nameOf = chart => chart.layout?.meta?.zoom;
  const overlap = (one, other) => Math.min(...one) < Math.max(...other) && Math.min(...other) < Math.max(...one);

  const note = (chart, change) => {
    const changed = Object.keys(change ?? {}).filter(key => /^[xy]axis\\./.test(key));
    if (!changed.length) return;
    // A drag gives each end of a range on its own. A double click gives whole ranges, or asks for automatic ones.
    if (changed.some(key => key.endsWith("]"))) {
      sessionStorage.setItem(nameOf(chart), JSON.stringify(AXES.map(axis => chart._fullLayout[axis].range)));
    } else {
      sessionStorage.removeItem(nameOf(chart));
    }
  };

  const restore = chart => {
    const ranges = JSON.parse(sessionStorage.getItem(nameOf(chart)));
    if (!ranges || !AXES.every((axis, k) => overlap(ranges[k], chart._fullLayout[axis].range))) return;
    const zoomed = AXES.map((axis, k) => [axis, {...chart.layout[axis], range: ranges[k], autorange: false}]);
    chart.layout = {...chart.layout, ...Object.fromEntries(zoomed)};
    chart.emit("plotly_relayout", {});  // Streamlit answers by drawing the chart from its layout.
  };

  const watch = () => {
    for (const chart of document.querySelectorAll(".js-plotly-plot")) {
      // Streamlit starts to listen once the chart is drawn.
      if (watched.has(chart) || !nameOf(chart) || !chart._ev?.listenerCount("plotly_relayout")) continue;
      watched.add(chart);
      chart.on("plotly_relayout", change => note(chart, change));
      restore(chart);
    }
  };
  setInterval(watch, 50);
}
</script>"""
