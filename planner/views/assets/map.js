// Draws what backdrop.py and maps.py send. The zones' shapes are built once, by setUp, and
// paint only restyles them. Names reach the page as text nodes, never as HTML.
window.LockerMap = (() => {
  const LEGEND_WIDTH = 185;
  const CLICKS_SENT = 30;

  let map, places, painted, zoneShapes, layers, switcher, legend, viewBar, hint, viewName, view, offered;
  let clicks = [];
  const drawn = []; // by site, so that a repaint replaces only the markers that change

  const unpack = (data) => JSON.parse(atob(data));

  function element(tag, className, parent, text = "") {
    const node = L.DomUtil.create(tag, className, parent);
    node.textContent = text;
    return node;
  }

  function card(place, note) {
    const box = element("div", "locker-tip");
    element("strong", "", box, place.name || place.id);
    if (place.name) element("span", "locker-id", box, place.id);
    element("div", "", box, note);
    return box;
  }

  const withTooltip = (layer, place, note) =>
    layer.bindTooltip(() => card(place, note()), { sticky: true, opacity: 1 });

  const svg = (drawing, size, kind = "symbol") =>
    `<svg class="locker-${kind}" viewBox="0 0 20 20" width="${size}" height="${size}">${drawing}</svg>`;

  function control(position, className) {
    const made = L.control({ position });
    made.onAdd = () => element("div", className);
    const box = made.addTo(map).getContainer();
    L.DomEvent.disableClickPropagation(box);
    return box;
  }

  function addTiles(target, data) {
    const { url, credit } = unpack(data);
    L.tileLayer(url, { attribution: credit, maxZoom: 19, className: "locker-tiles" }).addTo(target);
  }

  function setUp(target, data) {
    map = target;
    places = unpack(data);
    layers = { zones: L.featureGroup(), flows: L.featureGroup(), sites: L.featureGroup() };
    layers.rings = L.featureGroup().addTo(map);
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
    map.on("zoomend", () => layers.sites.eachLayer((marker) => marker.setStyle?.(dotSize())));
    // Leaflet takes the focus as the mouse goes down. If the page scrolled, the click would miss.
    const frame = map.getContainer();
    frame.focus = () => HTMLElement.prototype.focus.call(frame, { preventScroll: true });
    // The wheel scrolls the page until the map is clicked.
    map.on("mousedown", () => map.scrollWheelZoom.enable());
    frame.addEventListener("mouseleave", () => map.scrollWheelZoom.disable());
    map.attributionControl.setPrefix("Leaflet");
    L.control.scale({ imperial: false }).addTo(map);
    legend = control("topright", "locker-legend");
    viewBar = control("topleft", "locker-views");
    hint = control("bottomleft", "locker-hint");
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

  // Streamlit adds its theme to the frame again for each run of the page.
  const isTheme = (style) => /^\s*:root\s*{\s*--primary-color/.test(style.textContent);

  function paint(_group, data) {
    window.feature_group = []; // streamlit-folium would otherwise keep every earlier group
    const themes = [...document.head.querySelectorAll("style")].filter(isTheme);
    for (const style of themes.slice(0, -1)) style.remove();
    painted = unpack(data);
    hint.textContent = painted.hint ?? "";
    showView(viewName in painted.views ? viewName : Object.keys(painted.views)[0]);
    refreshOffer();
  }

  function showView(name) {
    [viewName, view] = [name, painted.views[name]];
    zoneShapes.forEach((shape, row) => shape?.setStyle({ fillColor: shade(view.shades[row]) }));
    drawViewBar();
    drawFlows();
    drawRings();
    drawSites();
    drawLegend();
    restack();
  }

  function shade(number) {
    const { diverging, shades, noDemand } = painted.style;
    return ((view.diverging ? diverging : shades)[number] ?? noDemand) + (view.faint ? "66" : "");
  }

  function drawViewBar() {
    const names = Object.keys(painted.views);
    viewBar.style.display = names.length > 1 ? "" : "none";
    if (!viewBar.children.length && names.length > 1) {
      for (const name of names) element("button", "", viewBar, name).onclick = () => showView(name);
    }
    for (const button of viewBar.children) {
      button.setAttribute("aria-pressed", button.textContent === viewName);
    }
  }

  function drawFlows() {
    layers.flows.clearLayers();
    for (const [zone, site, size] of view.flows ?? []) {
      const ends = [places.zones[zone].at, places.sites[site].at];
      const style = { color: "#8a4500", weight: 0.5 + 3 * size, opacity: 0.6, interactive: false };
      if (ends.every(Boolean)) L.polyline(ends, style).addTo(layers.flows);
    }
  }

  function drawRings() {
    layers.rings.clearLayers();
    for (const { colour, zones } of painted.rings ?? []) {
      const style = { radius: 5, color: colour, weight: 1.6, fill: false, interactive: false };
      for (const { at } of zones.map((row) => places.zones[row])) {
        if (at) L.circleMarker(at, style).addTo(layers.rings);
      }
    }
  }

  function drawSites() {
    const crowded = view.symbols.filter((symbol) => symbol !== "unused").length > 100;
    places.sites.forEach((site, row) => {
      if (!site.at) return;
      const [symbol, mark] = [view.symbols[row], painted.marks?.[row]];
      const shut = ["closed", "unused", "competitor"].includes(symbol);
      const size = Math.round((shut ? 14 : 6 + 12 * view.sizes[row]) * (crowded ? 0.85 : 1));
      const number = view.numbers?.[row];
      const look = [symbol, mark, size, number].join();
      if (drawn[row]?.look === look) return drawn[row].marker.closeTooltip();
      if (drawn[row]) layers.sites.removeLayer(drawn[row].marker);
      const plain = symbol === "unused" && !mark;
      const marker = plain ? dot(site) : badge(site, symbol, mark, size, number);
      drawn[row] = { look, marker };
      marker.on("click", () => offer(row));
      marker.on("keypress", ({ originalEvent }) => originalEvent.key === "Enter" && offer(row));
      withTooltip(marker, site, () => painted.siteNotes[row]).addTo(layers.sites);
    });
  }

  // From afar, thousands of candidates would hide the zones.
  const dotSize = () =>
    places.sites.length > 1000 && map.getZoom() < 13
      ? { radius: 0.6, weight: 0.6 }
      : { radius: 2.2, weight: 1 };

  function dot(site) {
    const style = { ...dotSize(), color: "#55616e", fillColor: "#fff", fillOpacity: 1 };
    const marker = L.circleMarker(site.at, { ...style, bubblingMouseEvents: false });
    marker._clickTolerance = () => 4; // pixels; the dot alone is too small to hit
    return marker;
  }

  function badge(site, symbol, mark, size, number) {
    const { drawings, markDrawings } = painted.style;
    const ring = mark ? svg(markDrawings[mark], size + 7, "mark") : "";
    const icon = L.divIcon({
      html: svg(drawings[symbol], size) + ring + (number ? `<b>${number}</b>` : ""),
      iconSize: [size, size],
      className: `locker-site locker-${symbol}` + (mark ? ` locker-${mark}` : ""),
    });
    const zIndexOffset = { kept: 0, competitor: 0, unused: 0, closed: 500 }[symbol] ?? 1000;
    const marker = L.marker(site.at, { icon, zIndexOffset });
    return marker.on("add", () => {
      marker.getElement().dataset.site = site.id;
      marker.getElement().setAttribute("aria-label", site.name || site.id);
    });
  }

  // An action with no label is done at once. The popup is the map's, so it outlives a repaint.
  function offer(row) {
    const [site, actions] = [places.sites[row], painted.actions?.[row] ?? []];
    if (!actions.length) return;
    if (!painted.actionLabels[actions[0]]) return send(site, actions[0]);
    const box = card(site, painted.siteNotes[row]);
    const buttons = element("div", "locker-actions", box);
    for (const action of actions) {
      element("button", "", buttons, painted.actionLabels[action]).onclick = () => send(site, action);
    }
    layers.sites.eachLayer((marker) => marker.closeTooltip());
    const room = { autoPanPaddingTopLeft: [50, 42], autoPanPaddingBottomRight: [LEGEND_WIDTH, 5] };
    map.openPopup(box, site.at, { maxWidth: 340, ...room });
    buttons.firstChild.focus({ preventScroll: true });
    offered = { row, note: buttons.previousSibling, actions: actions.join() };
  }

  // Its buttons stay as they are, or a click on one could be lost.
  function refreshOffer() {
    if (!offered) return;
    offered.note.textContent = painted.siteNotes[offered.row];
    if (painted.actions?.[offered.row]?.join() !== offered.actions) map.closePopup();
  }

  // The message by which a Streamlit component sets its value.
  function send(site, action) {
    const serial = `${Date.now()}-${Math.random()}`;
    clicks = [...clicks.slice(1 - CLICKS_SENT), { site: site.id, action, serial }];
    const message = { type: "streamlit:setComponentValue", value: { clicks }, dataType: "json" };
    window.parent.postMessage({ isStreamlitMessage: true, ...message }, "*");
    map.closePopup();
  }

  function drawLegend() {
    legend.replaceChildren();
    for (const [drawings, labels, used] of [
      [painted.style.drawings, painted.symbolLabels, view.symbols],
      [painted.style.markDrawings, painted.markLabels ?? {}, painted.marks],
    ]) {
      for (const [name, label] of Object.entries(labels)) {
        const count = used.filter((other) => other === name).length;
        if (!count) continue;
        const row = element("div", "locker-row", legend);
        row.innerHTML = svg(drawings[name], 16);
        element("span", "", row, `${label} (${count.toLocaleString("en")})`);
      }
    }
    for (const { label, colour, zones } of painted.rings ?? []) {
      const row = element("div", "locker-row", legend);
      row.innerHTML = svg(`<circle cx="10" cy="10" r="6" fill="none" stroke="${colour}"/>`, 16);
      element("span", "", row, `${label} (${zones.length.toLocaleString("en")})`);
    }
    if (painted.sizeNote) element("div", "locker-note", legend, painted.sizeNote);

    if (zoneShapes.some(Boolean)) {
      element("strong", "", legend, view.shadeTitle);
      const rows = view.shadeLabels.map((label, number) => [label, shade(number)]).reverse();
      if (view.shades.includes(-1)) rows.push([view.unshaded ?? "No demand", shade(-1)]);
      for (const [label, colour] of rows) {
        const row = element("div", "locker-row", legend);
        element("i", "", row).style.background = colour;
        element("span", "", row, label);
      }
    }
    if (view.flows && !switcher) {
      const choices = { [view.zonesName ?? "Zones"]: layers.zones, "Flow lines": layers.flows };
      if (view.withFlows) layers.flows.addTo(map);
      switcher = L.control.layers(null, choices, { collapsed: false }).addTo(map);
    }
  }

  function restack() {
    for (const group of [layers.flows, layers.rings, layers.sites]) {
      if (map.hasLayer(group)) group.bringToFront();
    }
  }

  return { addTiles, setUp, paint };
})();
