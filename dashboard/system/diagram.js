export default function ({ parentElement, data, setTriggerValue }) {
  const holder = parentElement.querySelector(".diagram");
  const blocks = () => [...holder.querySelectorAll("[data-path]")];
  const pathOf = (block) => JSON.stringify(JSON.parse(block.dataset.path));
  const mark = (path) =>
    blocks().forEach((block) => block.setAttribute("aria-pressed", pathOf(block) === path));

  const selected = JSON.stringify(data.selected);
  if (holder.drawn !== data.svg) {
    const hadFocus = holder.contains(holder.getRootNode().activeElement);
    holder.innerHTML = holder.drawn = data.svg; // users' text was escaped when this was drawn
    if (hadFocus) blocks().find((block) => pathOf(block) === selected)?.focus();
  }
  mark(selected);

  const choose = (block) => {
    mark(pathOf(block));
    setTriggerValue("chosen", JSON.parse(block.dataset.path));
  };
  holder.onclick = (event) => {
    const block = event.target.closest("[data-path]");
    if (block) choose(block);
  };
  holder.onkeydown = (event) => {
    const block = event.target.closest("[data-path]");
    if (!block) return;
    const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
    if (step) blocks()[blocks().indexOf(block) + step]?.focus();
    else if (event.key === "Enter" || event.key === " ") choose(block);
    else return;
    event.preventDefault();
  };
}
