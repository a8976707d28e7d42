// Builds elements. Text is only ever inserted as text nodes, never as HTML.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (child !== null) node.append(child);
  return node;
}

const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function button(text, action, attributes = {}) {
  const node = html("button", { type: "button", ...attributes }, text);
  node.addEventListener("click", action);
  return node;
}

const figure = (name, value) => html("div", {}, html("dt", {}, name), html("dd", {}, value));
const notice = (text) => html("p", { class: "notice" }, text);

// Returns a link to a finding, in the colour of its severity. It shows the rule if it is given no text.
function findingLink(number, attributes, text) {
  const card = document.getElementById(`finding-${number}`);
  const rule = card.querySelector("code").textContent;
  return html("a", { href: `#${card.id}`, class: card.dataset.kind, title: rule, ...attributes }, text ?? rule);
}
