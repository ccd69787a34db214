async function copy(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  // Browsers withhold the clipboard from plain-HTTP pages on other hosts.
  const box = document.body.appendChild(document.createElement("textarea"));
  box.value = text;
  box.select();
  const copied = document.execCommand("copy");
  box.remove();
  if (!copied) throw new Error("refused");
}

export default function ({ parentElement, data: link }) {
  const button =
    parentElement.querySelector("button") ??
    parentElement.appendChild(document.createElement("button"));
  button.className = "copy-link";
  button.ariaLive = "polite";
  button.textContent = "Copy link";
  button.onclick = () =>
    copy(link).then(
      () => {
        button.textContent = "Copied";
        setTimeout(() => (button.textContent = "Copy link"), 3000);
      },
      () => window.prompt("Copy this link", link),
    );
}
