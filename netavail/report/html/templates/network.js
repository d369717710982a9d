"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const [map, detail] = ["map", "detail"].map((id) => document.getElementById(id));
const choosers = [...document.querySelectorAll("#network select")];
const links = [...map.querySelectorAll(".link")].sort((a, b) => a.dataset.link - b.dataset.link);
const [nodes, names] = [".node", "#names text"].map((kind) => map.querySelectorAll(kind));

function clear(showRoutes) {
  const marks = ["chosen", "working", "backup", "end", "failed", "lost"];
  for (const element of document.querySelectorAll(`tr.chosen, #map :is(.${marks.join(", .")})`)) {
    element.classList.remove(...marks);
  }
  choosers.forEach((chooser) => (chooser.value = ""));
  map.classList.toggle("routes", showRoutes);
  document.getElementById("shades").hidden = showRoutes;
  document.getElementById("roles").hidden = !showRoutes;
  detail.replaceChildren();
}

function markEnds(service, mark) {
  for (const node of service.ends) {
    nodes[node].classList.add(mark);
    names[node].classList.add("end");
  }
}

function pick(service) {
  const button = make("button", "pick", data.services[service].name);
  button.dataset.service = service;
  return button;
}

function listing(title, rows) {
  const line = (cells) => make("tr", "", ...cells.map((cell, i) => make("td", i === cells.length - 1 ? "n" : "", cell)));
  return rows.length ? [make("h3", "", title), make("table", "", ...rows.map(line))] : [];
}

function diagram({ blocks, paths, common: inSeries }) {
  const block = (index) => {
    const [name, down, members] = blocks[index];
    return Object.assign(make("div", "block", `${name}\n${down}`), { title: members });
  };
  const ways = paths.map((path) => path.filter((index) => !inSeries.includes(index))).filter((way) => way.length);
  const parts = inSeries.map(block);
  if (ways.length) {
    parts.push(make("div", "ways", ...ways.map((way) => make("div", "way", ...way.map(block)))));
  } else if (!paths.length && blocks.length > inSeries.length) {
    parts.push(make("div", "block", "Any one of many routes\n(see the cut sets)"));
  }
  const line = make("div", "way", ...parts);
  line.style.cssText = "align-items: center; padding: 0 12px";
  return [make("h3", "", "Block diagram, with min/year of each block"), make("div", "diagram", line)];
}

function showService(index) {
  const service = data.services[index];
  clear(true);
  service.routes.forEach((route, n) => route.forEach((link) => links[link].classList.add(n ? "backup" : "working")));
  markEnds(service, "end");
  document.querySelector(`#services [data-service="${index}"]`).closest("tr").classList.add("chosen");
  const facts = [...service.facts, service.working && `Working: ${service.working}`, service.backup && `Backup: ${service.backup}`];
  detail.append(make("h2", "", service.name), ...facts.filter(Boolean).map((fact) => make("p", "", fact)));
  if (service.blocks) {
    detail.append(...diagram(service), ...listing("Weak spots, min/year caused", service.spots), ...listing("Cut sets, min/year", service.cuts));
  } else {
    detail.append(make("p", "note", "Of so many services only the worst are analysed here. Use netavail explain for this one."));
  }
  document.getElementById("network").scrollIntoView({ block: "nearest" });
  detail.focus({ preventScroll: true });
}

// The impact of one failure on each service that notices it, the worst first.
function impactsOf(kind, index) {
  const { numbers, words, runs } = data.failures;
  const failure = numbers[kind][index];
  const impacts = runs.map(({ starts, outcomes }, service) => {
    const outcome = outcomes[starts.findLastIndex((start) => start <= failure)];
    const rank = Math.floor(outcome / 2);
    return { service, rank, word: words[rank], rerouted: outcome % 2 === 1 };
  });
  return impacts.filter(({ word }) => word !== "none").sort((a, b) => a.rank - b.rank);
}

function countsOf(impacts) {
  const counted = (word) => [impacts.filter((impact) => impact.word === word).length, word];
  const rerouted = [impacts.filter((impact) => impact.rerouted).length, "rerouted"];
  const counts = [...data.failures.words.map(counted), rerouted].filter(([count]) => count);
  return counts.length ? `If it fails: ${counts.map((each) => each.join(" ")).join("; ")}.` : "If it fails, no service notices.";
}

function showFailure(kind, index) {
  const impacts = impactsOf(kind, index);
  const name = kind === "node" ? data.nodes[index] : data[`${kind}s`][index].name;
  clear(false);
  document.getElementById(kind).value = index;
  const failed = { link: () => [links[index]], node: () => [nodes[index]], risk: () => data.risks[index].links.map((n) => links[n]) };
  failed[kind]().forEach((element) => element.classList.add("failed"));
  const isDown = ({ word }) => word === "lost" || word === "congested";
  const down = impacts.filter(isDown);
  if (down.length < 30) down.forEach(({ service }) => markEnds(data.services[service], "lost"));
  const minutes = new Map(kind === "link" ? data.links[index].users.map(([service, , each]) => [service, each]) : []);
  const rows = impacts.map((impact) => [
    pick(impact.service),
    make("span", isDown(impact) ? "impact missed" : "impact", impact.word),
    impact.rerouted ? "rerouted" : "",
    minutes.get(impact.service) ?? "",
  ]);
  const facts = [kind === "link" && data.links[index].facts, countsOf(impacts), ...data.caveats];
  detail.append(
    make("h2", "", `${kind[0].toUpperCase()}${kind.slice(1)} ${name}`),
    ...facts.filter(Boolean).map((fact) => make("p", "", fact)),
    make("div", "scroll", ...listing(kind === "link" ? "Services, with the min/year that it causes them" : "Services", rows)),
  );
}

document.addEventListener("click", ({ target }) => {
  const { service, link, node } = target.closest("[data-service], [data-link], [data-node]")?.dataset ?? {};
  if (service) showService(service);
  if (link) showFailure("link", link);
  if (node) showFailure("node", node);
});
for (const chooser of choosers) {
  chooser.addEventListener("change", () => (chooser.value ? showFailure(chooser.id, chooser.value) : clear(false)));
}
document.getElementById("reset").addEventListener("click", () => clear(false));
