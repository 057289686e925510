// Draws what backdrop.py and maps.py send. The zones' shapes are built once, by setUp, and
// paint only restyles them. Names reach the page as text nodes, never as HTML.
window.LockerMap = (() => {
  const SHADES = ["#e9f2f8", "#b0d2e8", "#70aed4", "#3585bf", "#0f559a"];
  const NO_DEMAND = "#dcdcd8";
  const INK = "#1c2733";
  // Okabe and Ito's colours, and a shape for each, so that colour is never the only difference.
  const SYMBOLS = {
    opened: `<path d="M10 .8 19.2 10 10 19.2 .8 10Z" fill="#e69f00" stroke="${INK}"/>`,
    kept: `<rect x="3.5" y="3.5" width="13" height="13" rx="1.5" fill="${INK}" stroke="#fff"/>`,
    closed: `<path d="M5 2l5 5 5-5 3 3-5 5 5 5-3 3-5-5-5 5-3-3 5-5-5-5Z" fill="#d55e00" stroke="#fff"/>`,
    unused: `<circle cx="10" cy="10" r="4" fill="#fff" stroke="#55616e"/>`,
    competitor: `<path d="M10 2 19 18H1Z" fill="#cc79a7" stroke="${INK}"/>`,
  };
  const LEGEND_WIDTH = 170;

  let map, places, painted, zoneShapes, layers, switcher, legend;

  const unpack = (data) => JSON.parse(atob(data));

  function element(tag, className, parent, text = "") {
    const node = L.DomUtil.create(tag, className, parent);
    node.textContent = text;
    return node;
  }

  function withTooltip(layer, place, note) {
    const content = () => {
      const box = element("div", "locker-tip");
      element("strong", "", box, place.name || place.id);
      if (place.name) element("span", "locker-id", box, place.id);
      element("div", "", box, note());
      return box;
    };
    return layer.bindTooltip(content, { sticky: true, opacity: 1 });
  }

  const svg = (symbol, size) =>
    `<svg class="locker-symbol" viewBox="0 0 20 20" width="${size}" height="${size}">${SYMBOLS[symbol]}</svg>`;

  function addTiles(target, data) {
    const { url, credit } = unpack(data);
    L.tileLayer(url, { attribution: credit, maxZoom: 19, className: "locker-tiles" }).addTo(target);
  }

  function setUp(target, data) {
    map = target;
    places = unpack(data);
    layers = { zones: L.featureGroup(), flows: L.featureGroup(), sites: L.featureGroup() };
    const radius = places.zones.length > 2000 ? 2.5 : 6;
    zoneShapes = places.zones.map((zone, row) => {
      if (!zone.at) return null;
      const style = zone.rings
        ? { color: "#8696a5", weight: 0.4, fillOpacity: 0.78 }
        : { color: "#55718a", weight: 0.4, fillOpacity: 0.9, radius };
      const shape = zone.rings ? L.polygon(zone.rings, style) : L.circleMarker(zone.at, style);
      return withTooltip(shape, zone, () => painted.zoneNotes[row]).addTo(layers.zones);
    });

    keepInView();
    layers.zones.addTo(map);
    layers.sites.addTo(map);
    map.on("overlayadd", restack);
    // The wheel scrolls the page until the map is clicked.
    map.on("mousedown", () => map.scrollWheelZoom.enable());
    map.getContainer().addEventListener("mouseleave", () => map.scrollWheelZoom.disable());
    map.attributionControl.setPrefix("Leaflet");
    L.control.scale({ imperial: false }).addTo(map);
    legend = L.control({ position: "topright" });
    legend.onAdd = () => element("div", "locker-legend");
    L.DomEvent.disableClickPropagation(legend.addTo(map).getContainer());
  }

  // The frame may get its width after this script has run, so fit until the user takes over.
  function keepInView() {
    const bounds = layers.zones.getBounds();
    const sites = places.sites.map((site) => site.at).filter(Boolean);
    // A stray site at 0, 0 must not shrink the city to a dot.
    const near = sites.filter((at) => bounds.isValid() && bounds.pad(1).contains(at));
    for (const at of near.length > sites.length / 2 ? near : sites) bounds.extend(at);
    let touched = false;
    const fit = () => {
      map.invalidateSize();
      const right = map.getSize().x > 3 * LEGEND_WIDTH ? LEGEND_WIDTH : 12;
      const options = { paddingTopLeft: [12, 12], paddingBottomRight: [right, 12], maxZoom: 16 };
      if (!touched && map.getSize().x) map.fitBounds(bounds, { ...options, animate: false });
    };
    for (const event of ["pointerdown", "keydown"]) {
      map.getContainer().addEventListener(event, () => (touched = true), true);
    }
    new ResizeObserver(fit).observe(map.getContainer());
    fit();
  }

  function paint(_group, data) {
    window.feature_group = []; // streamlit-folium would otherwise keep every earlier group
    painted = unpack(data);
    zoneShapes.forEach((shape, row) =>
      shape?.setStyle({ fillColor: SHADES[painted.shades[row]] ?? NO_DEMAND }),
    );
    drawFlows();
    drawSites();
    drawLegend();
    restack();
  }

  function drawFlows() {
    layers.flows.clearLayers();
    for (const [zone, site, size] of painted.flows ?? []) {
      const ends = [places.zones[zone].at, places.sites[site].at];
      const style = { color: "#8a4500", weight: 0.5 + 3 * size, opacity: 0.6, interactive: false };
      if (ends.every(Boolean)) L.polyline(ends, style).addTo(layers.flows);
    }
  }

  function drawSites() {
    layers.sites.clearLayers();
    const crowded = painted.symbols.filter((symbol) => symbol !== "unused").length > 100;
    places.sites.forEach((site, row) => {
      if (!site.at) return;
      const symbol = painted.symbols[row];
      let marker;
      if (symbol === "unused") {
        const style = { radius: 2.2, color: "#55616e", weight: 1, fillColor: "#fff", fillOpacity: 1 };
        marker = L.circleMarker(site.at, style);
      } else {
        const open = symbol === "opened" || symbol === "kept";
        const size = (open ? 6 + 12 * painted.sizes[row] : 14) * (crowded ? 0.85 : 1);
        const icon = L.divIcon({
          html: svg(symbol, size),
          iconSize: [size, size],
          className: `locker-site locker-${symbol}`,
        });
        marker = L.marker(site.at, { icon, zIndexOffset: symbol === "opened" ? 1000 : 0 });
        marker.on("add", () => {
          marker.getElement().dataset.site = site.id;
          marker.getElement().setAttribute("aria-label", site.name || site.id);
        });
      }
      withTooltip(marker, site, () => painted.siteNotes[row]).addTo(layers.sites);
    });
  }

  function drawLegend() {
    const box = legend.getContainer();
    box.replaceChildren();
    for (const [symbol, label] of Object.entries(painted.symbolLabels)) {
      const count = painted.symbols.filter((other) => other === symbol).length;
      if (!count) continue;
      const row = element("div", "locker-row", box);
      row.innerHTML = svg(symbol, 16);
      element("span", "", row, `${label} (${count.toLocaleString("en")})`);
    }
    if (painted.sizeNote) element("div", "locker-note", box, painted.sizeNote);

    if (zoneShapes.some(Boolean)) {
      element("strong", "", box, painted.shadeTitle);
      const rows = painted.shadeLabels.map((label, shade) => [label, SHADES[shade]]).reverse();
      if (painted.shades.includes(-1)) rows.push(["No demand", NO_DEMAND]);
      for (const [label, colour] of rows) {
        const row = element("div", "locker-row", box);
        element("i", "", row).style.background = colour;
        element("span", "", row, label);
      }
    }
    if (painted.flows && !switcher) {
      const choices = { Zones: layers.zones, "Flow lines": layers.flows };
      switcher = L.control.layers(null, choices, { collapsed: false }).addTo(map);
    }
  }

  function restack() {
    for (const group of [layers.flows, layers.sites]) if (map.hasLayer(group)) group.bringToFront();
  }

  return { addTiles, setUp, paint };
})();
