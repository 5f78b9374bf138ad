// Draws every {% chart %} on the page, also those that htmx brings in later.
//
// The server sends a plain ECharts option. JSON holds no functions, so these keys are added here:
//   a data item's `url`   opens on a click;
//   a data item's `tip`   is its tooltip;
//   a series' `tip`       is the tooltip of all its items, with {0}, {1}... for an item's values;
//   an axis's `ticks`     is a list of [value, label], for scales such as Weibull paper.
// Tooltips are built as text nodes, so users' text is never read as HTML.
(() => {
  const libraryUrl = document.currentScript.dataset.library;
  const COLOURS = ["#0b62b8", "#d55e00", "#008a65", "#a8558c", "#b88400", "#56606e", "#56b4e9"];
  const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
  const full = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
  const { lang, dir, dataset } = document.documentElement;
  // A time axis has its ticks on Gregorian days, so in the Jalali calendar each is labelled in full.
  const calendar = dataset.calendar === "jalali" ? "persian" : "gregory";
  const days = new Intl.DateTimeFormat(lang, { calendar, numberingSystem: "latn", year: "numeric", month: "2-digit", day: "2-digit" });
  let library;

  function showDay(time) {
    const { year, month, day } = Object.fromEntries(days.formatToParts(time).map(({ type, value }) => [type, value]));
    return [year, month, day].join(calendar === "persian" ? "/" : "-");
  }

  // The library is 1 MB, so only pages with a chart load it.
  function loadLibrary() {
    library ??= new Promise((resolve) => {
      document.head.append(Object.assign(document.createElement("script"), { src: libraryUrl, onload: resolve }));
    });
    return library;
  }

  const show = (value) => (typeof value === "number" ? full.format(value) : (value ?? "–"));

  function tooltip(points, series) {
    const items = [points].flat();
    const lines = items.map((item) => {
      const pattern = series[item.seriesIndex]?.tip;
      if (pattern) return pattern.replace(/\{(\d)\}/g, (_, index) => show(item.value[index]));
      const value = Array.isArray(item.value) ? item.value[1] : item.value;
      return item.data?.tip ?? `${item.seriesName ?? item.name}: ${show(value)}`;
    });
    if (items[0].axisValue !== undefined) lines.unshift((items[0].axisType === "xAxis.time" ? showDay : show)(items[0].axisValue));
    const box = Object.assign(document.createElement("div"), { className: "chart-tip" });
    box.style.cssText = "white-space:pre-line;max-width:18rem;overflow-wrap:anywhere";
    box.textContent = lines.join("\n");
    return box;
  }

  function prepareAxis(axis, upright) {
    const label = { hideOverlap: true, color: "#56606e" };
    if (axis.ticks) {
      const names = new Map(axis.ticks);
      const customValues = [...names.keys()];
      Object.assign(label, { customValues, formatter: (value) => names.get(value) ?? "" });
      axis.axisTick = { customValues };
    } else if (axis.type === "value" || axis.type === "log") {
      label.formatter = (value) => short.format(value);
    } else if (axis.type === "time" && (calendar === "persian" || dir === "rtl")) {
      label.formatter = showDay;
    }
    axis.axisLabel = { ...label, ...axis.axisLabel };
    axis.nameLocation ??= "middle";
    axis.nameGap ??= upright ? 44 : 28;
  }

  function draw(canvas) {
    if (!canvas.isConnected || echarts.getInstanceByDom(canvas)) return;
    const option = JSON.parse(canvas.previousElementSibling.textContent);
    for (const axis of [option.xAxis ?? []].flat()) prepareAxis(axis, false);
    for (const axis of [option.yAxis ?? []].flat()) prepareAxis(axis, true);
    // SVG prints sharply, but thousands of cells would make the page slow.
    const hasHeatmap = [option.series].flat().some((series) => series?.type === "heatmap" && series.data.length > 1000);
    const chart = echarts.init(canvas, null, { renderer: hasHeatmap ? "canvas" : "svg" });
    chart.setOption({
      color: COLOURS,
      animation: false,
      textStyle: { fontFamily: getComputedStyle(canvas).fontFamily },
      ...option,
      grid: [option.grid ?? {}].flat().map((grid) => ({ left: 8, right: 16, top: option.legend ? 44 : 16, bottom: 8, ...grid })),
      legend: option.legend && { top: 0, type: "scroll", ...option.legend },
      tooltip: { confine: true, formatter: (points) => tooltip(points, [option.series].flat()), ...option.tooltip },
    });
    chart.on("click", (item) => item.data?.url && location.assign(item.data.url));
    // With a viewBox, print.css can scale the drawing to the sheet.
    const makeScalable = () => canvas.querySelector("svg")?.setAttribute("viewBox", `0 0 ${chart.getWidth()} ${chart.getHeight()}`);
    makeScalable();
    const observer = new ResizeObserver(() => {
      if (matchMedia("print").matches) return;
      if (canvas.isConnected) {
        chart.resize();
        return makeScalable();
      }
      observer.disconnect();
      chart.dispose();
    });
    observer.observe(canvas);
  }

  function drawAll() {
    const canvases = document.querySelectorAll(".chart-canvas");
    if (canvases.length) loadLibrary().then(() => canvases.forEach(draw));
  }

  drawAll();
  document.addEventListener("htmx:afterSettle", drawAll);
})();
