// The form for a change. It starts from the value as it is.
import { $ } from "./client.js";

const form = $("change");
const field = (name) => form.elements.namedItem(name);
const UNITS = { fit: "FIT", mtbf_h: "MTBF h", mtbf_years: "MTBF years", cuts_per_100km_year: "Cuts per 100 km and year" };
let choices = null;
let nextEnd = "from";

export function offer(select, options) {
  const chosen = select.value;
  select.replaceChildren(...options.map(([text, value = text]) => new Option(text, value)));
  if ([...select.options].some((option) => option.value === chosen)) select.value = chosen;
}

function prefill() {
  const kind = field("kind").value;
  for (const label of form.querySelectorAll("[data-for]")) {
    label.hidden = !label.dataset.for.split(" ").includes(kind);
    label.querySelector("input, select").disabled = label.hidden;
  }
  const now = (name) => choices.now[kind][field(name).selectedIndex];
  if (kind === "service") {
    [field("protection").value, field("working").value, field("backup").value] = now("service") ?? ["", "", ""];
  } else if (kind === "rate") {
    const [rate, column] = now("item");
    [field("value").value, $("unit").textContent] = [rate, UNITS[column] ?? column];
  } else if (kind === "length" || kind === "capacity") {
    [field("value").value, $("unit").textContent] = [now("link") ?? "", kind === "length" ? "Length km" : "Capacity Gb/s"];
  }
  field("cost").value = "";
}

export function showChoices(given) {
  choices = given;
  for (const select of document.querySelectorAll("[data-choices]")) {
    offer(select, choices[select.dataset.choices].map((name) => [name]));
  }
  offer(field("card"), choices.card.map(([bom, item, units]) => [`${item} in ${bom} (${units})`, JSON.stringify({ bom, item })]));
  prefill();
}

export const changeOf = ({ card, ...fields }) => ({ ...fields, ...(card ? JSON.parse(card) : {}) });

// Two clicks on nodes draw a link, and a click on a link chooses it.
export function pointAt(kind, name) {
  if (kind === "node") {
    if (field("kind").value !== "link") nextEnd = "from";
    field("kind").value = "link";
    field(nextEnd).value = name;
    nextEnd = nextEnd === "from" ? "to" : "from";
  } else {
    if (field("kind").value !== "capacity") field("kind").value = "length";
    field("link").value = name;
  }
  prefill();
  if (kind === "link") return null;
  return nextEnd === "to" ? [name] : [field("from").value, name];
}

form.addEventListener("change", ({ target }) => {
  if (["kind", "service", "link", "item"].includes(target.name)) prefill();
  if (target.name === "protection") field("backup").value = "";
});
